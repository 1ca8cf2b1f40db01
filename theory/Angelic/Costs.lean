import Angelic.Threats

/-! Section 3: rounds and what they cost, and Lemma 4. -/
namespace MMS.Angelic.Position
open Classical

variable {F : Type} [OrderedField F] {n m : Nat} (H : Position F n m) (e : Fin m)

def Sharer (i : Fin n) : Prop := H.div i e ∧ 0 < H.w i e

/-- The fraction of the piece e that she needs with the pick x. -/
def c (i : Fin n) (x : Fin m) : F := (H.ρ - H.w i x) / H.w i e

/-- The same if she has x, that is, divides it. If she lacks x, she is not charged for it. -/
noncomputable def charge (i : Fin n) (x : Fin m) : F := if H.div i x then H.c e i x else 0

/-- x is a piece that can still be picked, after the picks Z. -/
def Fresh (Z : Fin m → Prop) (x : Fin m) : Prop := ¬ Z x ∧ x ≠ e ∧ ∃ i, 0 < H.w i x

/-- `Round T Z f`: a round on e, played as if e were unlimited, can have the picks Z, cost f, and
leave the agents T. -/
inductive Round : (Fin n → Prop) → (Fin m → Prop) → F → Prop
  | start : Round H.active (fun _ => False) 0
  | step {T Z f a b x y} : Round T Z f → H.Fresh e Z x → H.Fresh e Z y → x ≠ y →
      T a → T b → a ≠ b → H.Sharer e a → H.Sharer e b →
      (∀ i j, T i → T j → i ≠ j → H.Sharer e i → H.Sharer e j →
        H.c e a x + H.c e b y ≤ H.c e i x + H.c e j y) →
      Round (fun i => T i ∧ i ≠ a ∧ i ≠ b) (fun j => Z j ∨ j = x ∨ j = y)
        (f + (H.c e a x + H.c e b y))

/-- There is a legal harmless round. -/
def HasRound : Prop :=
  ∃ e T Z f, H.Round e T Z f ∧ 0 < card Z ∧ f ≤ 1 ∧ ∀ i, H.Threatens Z i → H.div i e

/-- The conclusion of Lemma 4, with Y for Z - e. She has a filler outside any P pieces, and a top
outside any k - 1. -/
structure Able (Y : Fin m → Prop) (P : Nat) (i : Fin n) (d g : F) : Prop where
  active : H.active i
  sharer : H.Sharer e i
  nonneg : 0 ≤ d
  filler : ∀ X, card X ≤ P → ∃ x, H.Fresh e X x ∧ ¬ H.div i x ∧ H.c e i x ≤ d
  top : ∀ X, card X < card H.active → ∃ x, H.Fresh e X x ∧ H.c e i x ≤ g
  a : 2 * (sumOn Y (H.charge e i) + P * d) ≤ 1
  b : 2 * (d + g) ≤ 1
  c : 4 * (sumOn Y (H.charge e i) + d + g) ≤ 3

variable {H e} {T M : Fin n → Prop} {Y Z : Fin m → Prop} {f : F} {i j : Fin n} {x y : Fin m}
variable {Q : Nat}

theorem Hard.sharer (hard : H.Hard) (h : H.S i e) : H.Sharer e i :=
  ⟨h.1, by have := hard.below; have := h.2; grind only [Special]⟩

theorem Hard.fresh (hard : H.Hard) (h : H.Special i x) (new : ¬ Z x) (ne : x ≠ e) :
    H.Fresh e Z x := ⟨new, ne, i, by have := hard.below; grind only [Special]⟩

theorem Hard.c_nonneg (hard : H.Hard) (hi : H.active i) (h : H.Sharer e i) (x : Fin m) :
    0 ≤ H.c e i x := div_nonneg (by have := hard.quiet i x hi; grind only) h.2

theorem Hard.charge_nonneg (hard : H.Hard) (hi : H.active i) (h : H.Sharer e i) (x : Fin m) :
    0 ≤ H.charge e i x := by have := hard.c_nonneg hi h x; grind only [charge]

theorem charge_eq (h : H.div i x) : H.charge e i x = H.c e i x := if_pos h

/-! ### Playing a round -/

theorem Round.sub (r : H.Round e T Z f) : ∀ i, T i → H.active i := by
  induction r with
  | start => exact fun _ h => h
  | step _ _ _ _ _ _ _ _ _ _ ih => exact fun i h => ih i h.1

theorem Round.unpicked (r : H.Round e T Z f) : ¬ Z e := by
  induction r with
  | start => exact id
  | step _ hx hy _ _ _ _ _ _ _ ih => have := hx.2.1; have := hy.2.1; grind only

theorem card_add_two (hx : ¬ Z x) (hy : ¬ Z y) (ne : x ≠ y) :
    card (fun j => Z j ∨ j = x ∨ j = y) = card Z + 2 := by
  have : card (fun j => Z j ∨ j = x ∨ j = y) = card Z + card (· = x) + card (· = y) := by pointwise
  simpa only [card_eq] using this

theorem card_sub_two (hx : Z x) (hy : Z y) (ne : x ≠ y) :
    card (fun j => Z j ∧ j ≠ x ∧ j ≠ y) + 2 = card Z := by
  rw [← card_add_two (by simp) (by simp) ne]; exact card_congr (by grind)

theorem sumOn_sub_two (φ : Fin m → F) (hx : Z x) (hy : Z y) (ne : x ≠ y) :
    sumOn Z φ = sumOn (fun j => Z j ∧ j ≠ x ∧ j ≠ y) φ + φ x + φ y := by
  rw [← sumOn_eq x φ, ← sumOn_eq y φ]; casewise

theorem Round.size (r : H.Round e T Z f) : card T + card Z = card H.active ∧ card Z % 2 = 0 := by
  induction r with
  | start => simp [card_empty]
  | step _ hx hy ne ha hb ab _ _ _ ih =>
    have := card_add_two hx.1 hy.1 ne; have := card_sub_two ha hb ab; omega

/-- Each pick sends away at most one of the members M. -/
theorem Round.stay (r : H.Round e T Z f) (hM : ∀ i, M i → H.active i) :
    card M ≤ card (fun i => M i ∧ T i) + card Z := by
  have := r.sub
  have : card M + card T ≤ card (fun i => M i ∧ T i) + card H.active := by pointwise
  have := r.size
  omega

/-- A sharer who stays could have replaced every taker. -/
theorem Round.cost (hard : H.Hard) (r : H.Round e T Z f) :
    0 ≤ f ∧ ∀ i, T i → H.Sharer e i → f ≤ sumOn Z (H.c e i) := by
  induction r with
  | start => simp [sumOn_empty]
  | @step T Z f a b x y r hx hy ne ha hb ab sa sb rule ih =>
    have := hard.c_nonneg (r.sub a ha) sa x; have := hard.c_nonneg (r.sub b hb) sb y
    refine ⟨by have := ih.1; clear rule ih; grind only, fun i hi si => ?_⟩
    have := rule i b hi.1 hb hi.2.2 si sb; have := rule a i ha hi.1 hi.2.1.symm sa si
    have := ih.2 i hi.1 si
    clear rule ih
    simp only [← or_assoc]
    rw [sumOn_insert (P := fun j => Z j ∨ j = x) _ (not_or.2 ⟨hy.1, ne.symm⟩), sumOn_insert _ hx.1]
    grind only

/-- One more step, with the picks x and y. Its cost g obeys (3). -/
theorem Round.extend (r : H.Round e T Z f) (hx : H.Fresh e Z x) (hy : H.Fresh e Z y) (ne : x ≠ y)
    (hi : T i ∧ H.Sharer e i) (hj : T j ∧ H.Sharer e j) (ij : i ≠ j) :
    ∃ T' g, H.Round e T' (fun j => Z j ∨ j = x ∨ j = y) (f + g) ∧ (∀ i, T' i → T i) ∧
      ∀ i j, T i → T j → H.Sharer e i → H.Sharer e j → i ≠ j ∨ T' i →
        g ≤ H.c e i x + H.c e j y := by
  have partner (a) : ∃ b, (T b ∧ H.Sharer e b ∧ a ≠ b) ∧
      ∀ b', T b' ∧ H.Sharer e b' ∧ a ≠ b' → H.c e b y ≤ H.c e b' y :=
    exists_min _ (H.c e · y) (if h : a = i then ⟨j, hj.1, hj.2, h ▸ ij⟩ else ⟨i, hi.1, hi.2, h⟩)
  obtain ⟨p, hp⟩ := axiomOfChoice partner
  obtain ⟨a, ha, least⟩ := exists_min (fun a => T a ∧ H.Sharer e a)
    (fun a => H.c e a x + H.c e (p a) y) ⟨i, hi⟩
  have rule (i j) (hi : T i) (hj : T j) (ij : i ≠ j) (si : H.Sharer e i) (sj : H.Sharer e j) :
      H.c e a x + H.c e (p a) y ≤ H.c e i x + H.c e j y := by
    have := least i ⟨hi, si⟩; have := (hp i).2 j ⟨hj, sj, ij⟩; grind only
  obtain ⟨hb, sb, ab⟩ := (hp a).1
  refine ⟨_, _, r.step hx hy ne ha.1 hb ab ha.2 sb rule, fun _ h => h.1,
    fun i j hi hj si sj h => ?_⟩
  by_cases ij : i = j
  · obtain ⟨-, ia, ib⟩ := h.resolve_left (· ij)
    have h₁ := rule i _ hi hb ib si sb
    have h₂ := rule a j ha.1 hj (ij ▸ ia.symm) ha.2 sj
    clear rule least hp partner
    grind only
  · exact rule i j hi hj ij si sj

theorem Round.congr (r : H.Round e T Z f) (h : ∀ j, Z j ↔ Y j) : H.Round e T Y f :=
  (funext fun j => propext (h j) : Z = Y) ▸ r

/-- More steps, which pick Y in any order. Each pick may be charged to any sharer who stays. -/
theorem Round.play (r : H.Round e T Z f) (hM : ∀ i, M i → H.active i ∧ H.Sharer e i)
    (fresh : ∀ x, Y x → H.Fresh e Z x) (even : card Y % 2 = 0) (many : card Z + card Y ≤ card M) :
    ∃ T' g, H.Round e T' (fun j => Z j ∨ Y j) (f + g) ∧ (∀ i, T' i → T i) ∧
      ∀ φ : Fin m → F, (∀ x, Y x → ∃ i, M i ∧ T' i ∧ H.c e i x ≤ φ x) → g ≤ sumOn Y φ := by
  induction hk : card Y using Nat.strongRecOn generalizing Y with | ind k ih => ?_
  subst hk
  by_cases empty : card Y = 0
  · have none (j) : ¬ Y j := fun h => by have := card_pos h; omega
    refine ⟨T, 0, ?_, fun _ h => h, fun φ _ => by rw [sumOn_empty _ none]; exact Std.le_refl _⟩
    rw [show f + 0 = f by grind only]
    exact r.congr (by simp [none])
  obtain ⟨x, y, hx, hy, ne⟩ := exists_two (P := Y) (by omega)
  have size := card_sub_two hx hy ne
  obtain ⟨T₁, g₁, r₁, sub₁, cost₁⟩ := ih _ (by omega) (Y := fun j => Y j ∧ j ≠ x ∧ j ≠ y)
    (fun j h => fresh j h.1) (by omega) (by omega) rfl
  have := r₁.stay fun i h => (hM i h).1
  have := card_or_le Z fun j => Y j ∧ j ≠ x ∧ j ≠ y
  obtain ⟨i, j, hi, hj, ij⟩ := exists_two (P := fun i => M i ∧ T₁ i) (by omega)
  obtain ⟨T₂, g₂, r₂, sub₂, cost₂⟩ := r₁.extend (x := x) (y := y)
    ⟨by simp [(fresh x hx).1], (fresh x hx).2⟩ ⟨by simp [(fresh y hy).1], (fresh y hy).2⟩ ne
    ⟨hi.2, (hM i hi.1).2⟩ ⟨hj.2, (hM j hj.1).2⟩ ij
  clear ih fresh
  refine ⟨T₂, g₁ + g₂, ?_, fun i h => sub₁ i (sub₂ i h), fun φ h => ?_⟩
  · rw [show f + (g₁ + g₂) = f + g₁ + g₂ by grind only]
    exact r₂.congr (by grind only)
  obtain ⟨i, mi, ti, _⟩ := h x hx
  obtain ⟨j, mj, tj, _⟩ := h y hy
  have := cost₂ i j (sub₂ i ti) (sub₂ j tj) (hM i mi).2 (hM j mj).2 (.inr ti)
  have := cost₁ φ fun z hz => let ⟨i, mi, ti, le⟩ := h z hz.1; ⟨i, mi, sub₂ i ti, le⟩
  clear cost₁ cost₂ h hM
  rw [sumOn_sub_two φ hx hy ne]
  grind only

/-- The last step. The two picks complete a set Y that threatens only agents who divide e. -/
theorem Round.finish (r : H.Round e T Z f) (hx : H.Fresh e Z x) (hy : H.Fresh e Z y) (ne : x ≠ y)
    (hi : T i ∧ H.Sharer e i) (hj : T j ∧ H.Sharer e j) (ij : i ≠ j)
    (cheap : f + H.c e i x + H.c e j y ≤ 1)
    (harmless : ∀ i, H.Threatens (fun j => Z j ∨ j = x ∨ j = y) i → H.div i e) : H.HasRound := by
  obtain ⟨T', g, r', -, cost⟩ := r.extend hx hy ne hi hj ij
  have := cost i j hi.1 hj.1 hi.2 hj.2 (.inl ij)
  exact ⟨e, T', _, _, r', card_pos (a := x) (by simp), by clear cost; grind only, harmless⟩

/-! ### Lemma 4 -/

/-- In (2), each piece of Z leaves little room for the others. -/
theorem Danger.room (hard : H.Hard) (h : H.Danger i Z) (he : Z e) :
    ∃ μ : F, 0 < μ ∧ μ ≤ 1 - 2 * (1 - H.ρ) ∧
      sumOn (fun j => Z j ∧ j ≠ e) (fun j => H.ρ - H.w i j) + μ + (1 - H.ρ) ≤ H.w i e ∧
      ∀ U σ, card H.active < U + card Z → Layout n (1 - H.ρ) (H.div i) (H.w i) U σ →
        σ < 2 * (1 - H.ρ) * card H.active + μ := by
  have := hard.below
  have quiet (j) := hard.quiet i j h.active
  obtain ⟨u, hu⟩ : ∃ u, u = sumOn Z fun j => 2 * (1 - H.ρ) - H.w i j := ⟨_, rfl⟩
  have poor := hu ▸ h.poor
  refine ⟨1 - H.ρ - u, ?_, ?_, ?_, fun U σ hU l => by have := poor U σ hU l; grind only⟩
  · have := poor _ _ (by have := h.two; omega) (hard.sound i h.active); grind only
  · have : 0 ≤ u := hu ▸ sumOn_nonneg (by grind only)
    obtain ⟨x, y, hx, hy, ne⟩ := exists_two h.two
    have := add_le_sumOn (f := fun j => 2 * (1 - H.ρ) - H.w i j) (by grind only) hx hy ne
    have := quiet x; have := quiet y
    grind only
  · have : sumOn (fun j => Z j ∧ j ≠ e) (fun j => H.ρ - H.w i j) ≤
        sumOn (fun j => Z j ∧ j ≠ e) fun j => 2 * (1 - H.ρ) - H.w i j := sumOn_le (by grind only)
    rw [sumOn_remove _ he] at hu
    grind only

/-- Her special pieces are those in `S i`, and k or more indivisible ones. This gives (1). -/
theorem Danger.pieces (hard : H.Hard) (h : H.Danger i Z) {μ : F} (hμ : μ ≤ 1 - 2 * (1 - H.ρ))
    (poor : ∀ U σ, card H.active < U + card Z → Layout n (1 - H.ρ) (H.div i) (H.w i) U σ →
      σ < 2 * (1 - H.ρ) * card H.active + μ) :
    ∃ η : F, 0 ≤ η ∧ card Z * η ≤ μ ∧
      card Z < card (fun j => (¬ H.div i j ∧ H.Special i j) ∧ 1 - (1 - H.ρ) - H.w i j ≤ η) ∧
      card H.active ≤ card fun j => (¬ H.div i j ∧ H.Special i j) ∧
        2 * (1 - (1 - H.ρ) - H.w i j + η) ≤ 1 - 2 * (1 - H.ρ) + μ := by
  refine (hard.sound i h.active).fillers_and_tops
    (fun j => by have := hard.quiet i j h.active; grind only) (by have := hard.above; grind only)
    h.two h.even hμ poor ?_
  have := h.sub
  have : card (fun j => ¬ H.div i j ∧ 1 - H.ρ < H.w i j) + card Z ≤ card (H.Special i) := by
    clear poor; pointwise [S, Special]
  have := h.few
  omega

/-- The inequalities (1). -/
theorem Threat.sizes (hard : H.Hard) (h : H.Threat Q Z i) :
    card (H.S i) + 2 ≤ card H.active ∧ card H.active + card (H.S i) ≤ card (H.Special i) := by
  obtain ⟨Z, h, -⟩ := h
  obtain ⟨e, he⟩ := exists_of_card_pos (P := Z) (by have := h.two; omega)
  obtain ⟨μ, -, hμ, -, poor⟩ := h.room hard he
  obtain ⟨η, -, -, -, tops⟩ := h.pieces hard hμ poor
  have := Nat.le_trans tops (card_mono fun _ h => h.1)
  have : card (fun j => ¬ H.div i j ∧ H.Special i j) + card (H.S i) = card (H.Special i) := by
    clear poor; pointwise [Position.S]
  have := h.few; have := h.two
  omega

theorem Threat.lemma4 (hard : H.Hard) (h : H.Threat Q Z i) (he : Z e)
    (hY : ∀ x, Y x → H.div i x → Z x ∧ x ≠ e) : ∃ d g, H.Able e Y Q i d g := by
  obtain ⟨Z', h, size, sub⟩ := h
  obtain ⟨μ, pos, hμ, room, poor⟩ := h.room hard (sub e he)
  obtain ⟨η, hη, merged, fillers, tops⟩ := h.pieces hard hμ poor
  clear poor
  have sharer := hard.sharer (h.sub e (sub e he))
  have below := hard.below
  have we := hard.quiet i e h.active
  obtain ⟨N, hN⟩ : ∃ N, N = sumOn (fun j => Z' j ∧ j ≠ e) fun j => H.ρ - H.w i j := ⟨_, rfl⟩
  have N0 : 0 ≤ N := hN ▸ sumOn_nonneg fun j _ => by have := hard.quiet i j h.active; grind only
  have charged : sumOn Y (H.charge e i) * H.w i e ≤ N := by
    subst hN; termwise j
    have := hard.quiet i j h.active
    have : H.c e i j * H.w i e = H.ρ - H.w i j := div_mul_cancel _ sharer.2
    have := hY j; have := sub j
    unfold charge
    (repeat' split) <;> grind only
  rw [← hN] at room
  have Qη := mul_le_mul_right (lift_le F _ _ size) hη
  obtain ⟨d, hd⟩ : ∃ d, d * H.w i e = η := ⟨_, div_mul_cancel _ sharer.2⟩
  obtain ⟨g, hg⟩ : ∃ g, g * H.w i e = (1 - H.ρ + μ) / 2 - η := ⟨_, div_mul_cancel _ sharer.2⟩
  have scale {a b : F} : a * H.w i e ≤ b * H.w i e → a ≤ b := (mul_le_mul_iff sharer.2).1
  have fresh {X x} (hx : ¬ H.div i x ∧ H.Special i x) (new : ¬ X x) : H.Fresh e X x :=
    hard.fresh hx.2 new fun h => hx.1 (h ▸ sharer.1)
  refine ⟨d, g, h.active, sharer, scale ?_, fun X hX => ?_, fun X hX => ?_, scale ?_, scale ?_,
    scale ?_⟩ <;> clear scale hY sub hN
  · grind only
  · obtain ⟨x, hx, new⟩ := exists_of_card_lt (P := X) (Nat.lt_of_le_of_lt (by omega) fillers)
    exact ⟨x, fresh hx.1 new, hx.1.1, (div_le_iff sharer.2).2 (by grind only)⟩
  · obtain ⟨x, hx, new⟩ := exists_of_card_lt (Nat.lt_of_lt_of_le hX tops)
    exact ⟨x, fresh hx.1 new, (div_le_iff sharer.2).2 (by grind only)⟩
  · rw [show 2 * (sumOn Y (H.charge e i) + Q * d) * H.w i e =
      2 * (sumOn Y (H.charge e i) * H.w i e + Q * (d * H.w i e)) by grind only, hd]
    grind only
  · grind only
  · grind only

/-- The last step, with a top as the last pick. It is chosen outside `S i` for the only agent i,
if any, who does not divide e and whom the other picks threaten. -/
theorem Round.finish_top {d g : F} (hard : H.Hard) (r : H.Round e T Z f) (hx : H.Fresh e Z x)
    (hi : T i ∧ H.Sharer e i) (hj : T j) (able : H.Able e Y Q j d g) (ij : i ≠ j)
    (cheap : f + H.c e i x + g ≤ 1)
    (few : card (fun i => H.Threatens (fun j => Z j ∨ j = x) i ∧ ¬ H.div i e) ≤ 1) :
    H.HasRound := by
  obtain ⟨X, small, picked, covers⟩ : ∃ X, card X < card H.active ∧ (∀ j, Z j ∨ j = x → X j) ∧
      ∀ a, H.Threatens (fun j => Z j ∨ j = x) a ∧ ¬ H.div a e → ∀ j, H.S a j → X j := by
    by_cases some : ∃ a, H.Threatens (fun j => Z j ∨ j = x) a ∧ ¬ H.div a e
    · obtain ⟨a, ha⟩ := some
      refine ⟨H.S a, by have := ha.1.sizes hard; omega, fun j => ha.1.S, fun b hb j h => ?_⟩
      exact byContradiction fun no => Nat.not_lt_of_le few
        (two_le_card (a := a) (b := b) ha hb fun eq => no (eq ▸ h))
    · refine ⟨_, ?_, fun _ h => h, fun a ha => absurd ⟨a, ha⟩ some⟩
      have := r.size; have := two_le_card hi.1 hj ij; have := card_insert hx.1
      omega
  obtain ⟨y, hy, le⟩ := able.top X small
  refine r.finish (y := y) hx ⟨fun h => hy.1 (picked y (.inl h)), hy.2⟩
    (fun h => hy.1 (picked y (.inr h.symm))) hi ⟨hj, able.sharer⟩ ij
    (by clear covers picked; grind only) fun a ha => byContradiction fun no => ?_
  exact hy.1 (covers a ⟨ha.mono fun _ h => h.imp_right .inl, no⟩ y (ha.S (.inr (.inr rfl))))

end MMS.Angelic.Position
