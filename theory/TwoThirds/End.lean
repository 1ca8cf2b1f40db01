import TwoThirds.OneAgentSteps
import TwoThirds.Picks
import TwoThirds.LoneDivider

/-! Section 6: the end, and the theorem. -/
namespace MMS.TwoThirds
open Classical Cuts

variable {F : Type} [OrderedField F] {n m t : Nat} {I : Profile F n m} {σ : Cuts I}
  {s : σ.Sharing} {Z : Fin m → Prop}

/-- After the cuts and the picks, the other agents can be served with whole pieces. -/
theorem serve_others (h : σ.Best t) (p : Picked s t σ.sharer Z) :
    ServesWhole (fun i => (I.L i).w) (fun i => I.active i ∧ ¬ σ.sharer i) fun j => ¬ (σ.C j ∨ Z j) := by
  have agents : card (fun i => I.active i ∧ ¬ σ.sharer i) + card σ.sharer = card I.active := by
    termwise i; have := (h.system.2 i · |>.1); grind
  have pieces : card (fun j => σ.C j ∨ Z j) = card σ.C + card Z := by pointwise [p.uncut]
  have := s.card_sharers; have := p.size; have size := h.system.1
  refine lone_divider (t := t) I (fun j => σ.C j ∨ Z j) _ _ (fun _ hi => hi.1)
    (fun i hi => (I.normal i hi.1).bounds (by omega) (by omega)) fun A R stuck => ?_
  -- Nobody can divide. Each takes what is left of her P.
  have watcher (i) (hi : A i) : σ.Watcher t i ∧ 2 ≤ card fun j => R j ∧ (I.L i).S j := by
    obtain ⟨⟨active, outside⟩, bounds, stuck⟩ := stuck i hi
    obtain ⟨high, two⟩ := Layout.lemma_7 (I.normal i active) bounds stuck
    have watcher : σ.Watcher t i := ⟨⟨active, high⟩, outside⟩
    exact ⟨watcher, two (size ▸ lemma_5 (I.normal i active).quiet (p.within i watcher))⟩
  refine ⟨fun i j => R j ∧ (I.L i).S j, fun _ _ _ hj => hj.1, fun i i' j hi hi' hj hj' => ?_,
    fun i hi => ?_⟩
  · have uncut : ¬ σ.C j := fun cut => (stuck i hi).2.1.gone j hj.1 (.inl cut)
    exact h.watchers_disjoint (watcher i hi).1 (watcher i' hi').1 ⟨hj.2, uncut⟩ ⟨hj'.2, uncut⟩
  · obtain ⟨x, y, hx, hy, ne⟩ := exists_two (watcher i hi).2
    refine Std.le_trans ?_ (add_le_sumOn (I.normal i (stuck i hi).1.1).nonneg hx hy ne)
    have := hx.2.1; have := hy.2.1
    clear stuck watcher; grind [Layout.Special]

/-- Agents in normal form can all be served. -/
theorem Profile.serves [Nonempty (Fin n)] [Nonempty (Fin m)] (I : Profile F n m) :
    Serves I.d (fun i => (I.L i).w) I.active := by
  obtain ⟨σ, t, h⟩ := exists_best I
  obtain ⟨s⟩ := exists_sharing σ
  obtain ⟨Z, p⟩ := lemma_4 h s
  obtain ⟨pick, picked, distinct⟩ := p.picks
  obtain ⟨B, inside, disjoint, enough⟩ := serve_others h p
  let Whole i j := σ.sharer i ∧ j = pick i ∨ ¬ σ.sharer i ∧ B i j
  have uncut (i j) (hi : I.active i) (whole : Whole i j) : ¬ σ.C j := by
    have := p.uncut j; have := picked i; have := inside i j; clear enough disjoint; grind
  have one_owner (j) : card (fun i => I.active i ∧ Whole i j) ≤ 1 := card_le_one fun i i' => by
    have := (picked i · |>.1); have := (picked i' · |>.1); have := distinct i i'
    have := inside i j; have := inside i' j; have := disjoint i i' j
    clear enough disjoint picked distinct inside uncut; grind
  refine ⟨fun i j => if σ.sharer i ∧ σ.cut i = j then s.fraction i else if Whole i j then 1 else 0,
    fun i j => ?_, fun j => ?_, fun i hi => ?_⟩ <;> clear distinct inside disjoint
  · have := s.nonneg i; clear enough picked uncut one_owner; grind
  · clear enough picked
    by_cases cut : σ.C j
    · refine Std.le_trans ?_ (Std.le_of_eq (s.once j cut))
      termwise i; have := uncut i j; have := s.nonneg i; clear uncut one_owner; grind
    · refine Std.le_trans ?_ (cast_one (F := F) ▸ lift_le F _ _ (one_owner j))
      termwise i; have := σ.mem i; clear uncut one_owner; grind
  have normal := I.normal i hi
  by_cases sharer : σ.sharer i
  · obtain ⟨cut, special, notM, notY⟩ := σ.mem i sharer
    have divides := ((normal.covers _ special).resolve_left notM).resolve_left notY
    have ne : σ.cut i ≠ pick i := fun e => p.uncut _ (picked i sharer).1 (e ▸ cut)
    refine Std.le_trans (picked i sharer).2 ?_
    rw [← sumOn_eq (σ.cut i) (s.fraction i * (I.L i).w ·), ← sumOn_eq (pick i) (I.L i).w]
    termwise j; clear enough picked uncut one_owner
    by_cases first : j = σ.cut i
    · simp [usable, first, sharer, divides, ne]; grind
    · by_cases second : j = pick i <;> simp [usable, Whole, Ne.symm first, Ne.symm ne, *] <;> grind
  · refine Std.le_trans (enough i ⟨hi, sharer⟩) (sum_le fun j => ?_)
    clear enough picked uncut one_owner
    by_cases mine : B i j <;> simp [usable, Whole, sharer, mine] <;> grind

/-- Sound agents can all be served. -/
theorem serve_sound {d : Fin n → Fin m → Bool} (A : Fin n → Prop) (L : Fin n → Layout F m)
    (sound : ∀ i, A i → (L i).Sound (d i) (card A)) : Serves d (fun i => (L i).w) A := by
  refine lemma_1 (fun A L quiet => ?_) A L sound
  by_cases some : ∃ i, A i
  · obtain ⟨i, hi⟩ := some
    have : Nonempty (Fin n) := ⟨i⟩
    have : Nonempty (Fin m) := byContradiction fun no => by
      have total := (quiet i hi).1.2.1
      rw [Layout.T, sum_congr (g := fun _ => 0) fun j => (no ⟨j⟩).elim, sum_zero] at total
      have := lift_le F 1 _ (card_pos hi)
      clear quiet sound; grind
    obtain ⟨L', normal⟩ := choose_on (A := A) fun i hi => (quiet i hi).1.normal (quiet i hi).2
    exact (Profile.serves ⟨A, d, L', fun i hi => (normal i hi).2⟩).mono fun i hi => (normal i hi).1
  · exact ⟨fun _ _ => 0, fun _ _ => Std.le_refl _,
      fun _ => by rw [sumOn_empty _ fun i hi => some ⟨i, hi⟩]; grind, fun i hi => (some ⟨i, hi⟩).elim⟩

/-- An agent with a positive share is sound at the start, once her share is scaled to 1. -/
theorem sound_at_start {v : Valuation F m} {μ : F} {k : Nat} (h : CanSecure v n μ) (pos : 0 < μ)
    (hn : 1 ≤ n) (hk : k ≤ n) :
    ∃ L : Layout F m, L.Sound v.divisible k ∧ ∀ j, L.w j ≤ v.value j / μ := by
  obtain ⟨w, bin, lowered, _, fits, total⟩ := h.bins (Std.le_of_lt pos) hn
  have scaled (P : Fin m → Prop) : sumOn P (w · / μ) * μ = sumOn P w := by
    simp only [sumOn, sum_mul, indicator_mul, div_mul_cancel _ pos]
  obtain ⟨L, same, sound⟩ := sound_of_bins (d := v.divisible) (w := (w · / μ)) bin
    (fun j => div_nonneg (lowered j).1 pos)
    (fun b => by rw [← mul_le_mul_iff pos, scaled, Lean.Grind.Semiring.one_mul]; exact fits b)
    (by rwa [← mul_le_mul_iff pos, ← sumOn_all, scaled, sumOn_all]) hk
  exact ⟨L, sound, fun j => by rw [same, le_div_iff pos, div_mul_cancel _ pos]; exact (lowered j).2⟩

theorem two_thirds_exists : TwoThirdsExists := by
  intro F _ n m v μ share
  -- Agents whose share is 0 get nothing.
  let A i := 0 < μ i
  obtain ⟨L, start⟩ := choose_on (A := A) fun i hi =>
    sound_at_start (share i).1 hi i.pos (card_le A)
  obtain ⟨x, nonneg, once, enough⟩ := (serve_sound (d := fun i => (v i).divisible) A L
    fun i hi => (start i hi).1).mono fun i hi => (start i hi).2
  clear start share
  refine ⟨fun i j => if A i then x i j else 0,
    ⟨by grind, fun j => Std.le_trans (by pointwise) (once j)⟩, fun i => ?_⟩
  by_cases pos : A i
  · refine Std.le_trans (mul_le_mul_right (enough i pos) (Std.le_of_lt pos)) ?_
    rw [sum_mul]
    refine sum_le fun j => ?_
    simp only [if_pos pos, Lean.Grind.Semiring.mul_assoc, div_mul_cancel _ pos, usable,
      indicator_mul, Valuation.piece, Std.le_refl]
  · clear enough once
    exact Std.le_trans (b := 0) (by grind) (sum_nonneg (by grind [Valuation.piece]))

end MMS.TwoThirds
