import Angelic

/-! Every legal move serves those who leave, out of what is left. So a served run is an allocation. -/
namespace MMS.Angelic
open Classical

variable {F : Type} [OrderedField F] {n m k : Nat} {g : Game F n m} {s : State F n m}
  {move : Move F n m} {B : Fin n → List (Fin m)} {i : Fin n} {j : Fin m}

theorem received_nil : received ([] : Move F n m) i j = 0 := rfl

theorem received_cons (a e) (f : F) :
    received ((a, e, f) :: move) i j = (if a = i ∧ e = j then f else 0) + received move i j := rfl

theorem received_none (h : ∀ triple ∈ move, triple.1 ≠ i) : received move i j = 0 := by
  induction move with
  | nil => rfl
  | cons triple move ih =>
    obtain ⟨other, rest⟩ := List.forall_mem_cons.1 h
    rw [received_cons, ih rest, if_neg (other ·.1)]; clear ih h rest; grind only

theorem sum_received (s : State F n m) (move : Move F n m) (j : Fin m) :
    (∑ i, received move i j) + (s.after move).left j = s.left j := by
  induction move with
  | nil => simp only [received_nil, sum_zero, State.after, total_nil]; grind only
  | cons triple move ih =>
    obtain ⟨a, e, f⟩ := triple
    simp only [received_cons, sum_add, State.after, total_cons] at ih ⊢
    rw [sum_single a fun i ne => if_neg fun h => ne h.1.symm]
    by_cases e = j <;> simp only [*, and_self, and_false, if_true, if_false] <;> grind only

/-- What the fraction x of item j is worth to agent i, whose share is 1. -/
def gain (g : Game F n m) (i : Fin n) (j : Fin m) (x : F) : F := (g.v i).piece j x / g.μ i

theorem gain_eq (x : F) :
    gain g i j x = if (g.v i).divisible j ∨ x = 1 then x * g.value i j else 0 :=
  worth_eq g ⟨fun _ => true, fun _ => x⟩ i j

theorem gain_zero : gain g i j 0 = 0 := by rw [gain_eq]; split <;> grind only

structure Fair (g : Game F n m) (s : State F n m) (move : Move F n m) : Prop where
  gifts : ∀ triple ∈ move, s.active triple.1 ∧ 0 ≤ triple.2.2
  left : ∀ j, 0 ≤ (s.after move).left j
  enough : ∀ triple ∈ move, g.ρ ≤ ∑ j, gain g triple.1 j (received move triple.1 j)

/-- Handing out disjoint acceptable sets of pieces is fair. -/
theorem fair_hand (valid : Valid g s) (nodup : ∀ i, (B i).Nodup)
    (disjoint : ∀ i i' j, j ∈ B i → j ∈ B i' → i = i')
    (served : ∀ i, B i ≠ [] → s.active i ∧ g.ρ ≤ total (g.worth s i) (B i)) :
    Fair g s (s.hand B) := by
  have gets (i j) : received (s.hand B) i j = if j ∈ B i then s.left j else 0 := by
    simp only [received, State.hand, List.flatMap_def, total_flatten, total_map,
      total_eq (List.nodup_finRange n), total_eq (nodup _)]
    rw [sumOn, sum_single i fun a ne => by simp [ne, sumOn], if_pos (List.mem_finRange i), sumOn,
      sum_single j fun x ne => by simp [ne]]
    simp
  refine ⟨?_, fun j => ?_, ?_⟩
  · simp only [State.hand, List.forall_mem_flatMap, List.forall_mem_map]
    exact fun i _ j hj => ⟨(served i (List.ne_nil_of_mem hj)).1, (valid.left j).1⟩
  · rw [hand_left nodup disjoint]; split
    · exact Std.le_refl _
    · exact (valid.left j).1
  · simp only [gets]
    simp only [State.hand, List.forall_mem_flatMap, List.forall_mem_map]
    refine fun i _ _ hj => Std.le_trans (served i (List.ne_nil_of_mem hj)).2 ?_
    rw [total_eq (nodup i)]
    refine sum_le fun j => ?_
    by_cases mine : j ∈ B i <;> simp only [mine, if_true, if_false, gain_zero] <;> exact Std.le_refl _

theorem fair_one_agent (valid : Valid g s) (pos : 0 < g.ρ) (h : OneAgent g s move) : Fair g s move := by
  obtain ⟨e, a, ⟨active, accepts⟩, -, rfl⟩ := h
  dsimp only
  generalize hf : (if (g.v a).divisible e then g.ρ / g.value a e else 1) = f
  obtain ⟨nonneg, there, enough⟩ : 0 ≤ f ∧ f ≤ s.left e ∧ g.ρ ≤ gain g a e f := by
    rw [worth_eq] at accepts
    rw [gain_eq, ← hf]; clear hf
    by_cases divides : (g.v a).divisible e <;> simp only [divides, true_or, if_true] at accepts ⊢
    · have value : 0 < g.value a e := Std.not_le.1 fun h => by
        have := mul_le_mul_left h (valid.left e).1; grind only
      exact ⟨div_nonneg (Std.le_of_lt pos) value, (div_le_iff value).2 accepts,
        Std.le_of_eq (div_mul_cancel _ value).symm⟩
    · by_cases whole : s.left e = 1 <;> simp [whole] at accepts ⊢ <;> grind only
  clear hf accepts
  refine ⟨by simpa using ⟨active, nonneg⟩, fun j => ?_, List.forall_mem_singleton.2 ?_⟩
  · have := (valid.left j).1
    simp only [State.after, total_cons, total_nil]; grind only
  · simp only [received_cons, received_nil, Lean.Grind.Semiring.add_zero]
    rw [sum_single e fun j ne => by simp [Ne.symm ne, gain_zero]]
    simpa using enough

/-- Without a one-agent step, no piece is acceptable. -/
theorem quiet_of_no_step (none : ¬ ∃ move, OneAgent g s move) : Quiet g s := fun i e active =>
  Std.not_le.1 fun accepts =>
    have ⟨a, ha, least⟩ := exists_min (fun i => s.active i ∧ g.ρ ≤ g.worth s i e)
      (fun i => if (g.v i).divisible e then g.ρ / g.value i e else 1) ⟨i, active, accepts⟩
    none ⟨_, e, a, ha, least, rfl⟩

theorem fair_two_agent (valid : Valid g s) (quiet : Quiet g s) (h : TwoAgent g s move) :
    Fair g s move := by
  obtain ⟨e, x, y, a, b, ⟨xy, xe, ye, -, -⟩, ⟨ab, ha, hb⟩, fits, -, rfl⟩ := h
  have share {i z} (hi : s.active i ∧ (g.v i).divisible e ∧ 0 < g.value i e) (ne : z ≠ e) (f)
      (hf : (g.ρ - g.worth s i z) / g.value i e = f) :
      0 ≤ f ∧ g.ρ ≤ ∑ j, gain g i j ((if z = j then s.left z else 0) + if e = j then f else 0) := by
    have exact := hf ▸ div_mul_cancel (g.ρ - g.worth s i z) hi.2.2
    refine ⟨hf ▸ div_nonneg (by have := quiet i z hi.1; clear hf fits; grind only) hi.2.2, ?_⟩
    clear hf fits
    refine Std.le_trans (b := sumOn (· = z) (g.worth s i) + sumOn (· = e) (gain g i · f)) ?_ ?_
    · rw [sumOn_eq, sumOn_eq, gain_eq, if_pos (.inl hi.2.1)]; grind only
    · termwise j
      by_cases first : j = z <;> by_cases second : j = e <;>
        simp [eq_comm (b := j), first, second, ne, Ne.symm ne, gain_zero,
          Lean.Grind.Semiring.add_zero, Lean.Grind.AddCommMonoid.zero_add] <;>
        exact Std.le_refl _
  dsimp only at fits ⊢
  obtain ⟨nonneg_a, enough_a⟩ := share ha xe _ rfl
  obtain ⟨nonneg_b, enough_b⟩ := share hb ye _ rfl
  generalize (g.ρ - g.worth s a x) / g.value a e = fa at *
  generalize (g.ρ - g.worth s b y) / g.value b e = fb at *
  clear share
  refine ⟨?_, fun j => ?_, ?_⟩
  · simp [ha.1, hb.1, nonneg_a, nonneg_b, valid.left]
  · have := (valid.left j).1
    simp only [State.after, total_cons, total_nil]; clear enough_a enough_b
    (repeat' split) <;> grind only
  · simpa [received_cons, received_nil, ab, Ne.symm ab, Lean.Grind.Semiring.add_zero,
      Lean.Grind.AddCommMonoid.zero_add] using ⟨enough_a, enough_b⟩

variable {w : Fin m → F} {ρ : F}

theorem fill_nodup {parts rest} (h : (parts.flatten ++ rest).Nodup) :
    (fill w ρ parts rest).flatten.Nodup := by
  induction rest generalizing parts with
  | nil => exact (List.nodup_append.1 h).1
  | cons j rest ih =>
    rcases place_cases w ρ j parts with ⟨full, -⟩ | ⟨l, P, l', rfl, -, -, eq⟩
    · rw [fill_full full]; exact (List.nodup_append.1 h).1
    · rw [fill, eq]
      refine ih (List.Perm.nodup_iff ?_ |>.2 h)
      simpa using (List.perm_middle.symm.append_left P).append_left l.flatten

theorem lemma2_nodup {divisible : Fin m → Bool} : (lemma2 w divisible ρ k).flatten.Nodup := by
  have filtered (q) : ((pieces w).filter q).Nodup := pieces_nodup.filter _
  unfold MMS.lemma2
  extract_lets large V
  have whole (j) (h : j ∈ V) : ¬ divisible j := by
    have := (List.mem_filter.1 (List.mem_of_mem_drop h)).2; grind only
  have nodup : V.Nodup := (filtered _).sublist (List.drop_sublist ..)
  have perm := startParts_perm (V := V) (k := k) (by simp only [V, List.length_drop]; omega)
  clear_value V
  refine fill_nodup ((perm.append_right _).nodup_iff.2 ?_)
  simp only [List.nodup_append, nodup, filtered, List.mem_append, List.mem_filter, decide_eq_true_eq,
    true_and]
  clear perm filtered; grind only

theorem lemma3_nodup (pos : 0 < k) : (lemma3 w ρ k).flatten.Nodup :=
  have ⟨_, _, _, _, filling, same⟩ := lemma3_start w ρ pos
  same ▸ fill_nodup filling.nodup

theorem fair_divide (valid : Valid g s) (pos : 0 < s.k) (h : Divide g s move) : Fair g s move := by
  obtain ⟨d, -, parts, made, -, B, free, -, rfl⟩ := h
  have apart : parts.flatten.Nodup := by
    rcases List.mem_cons.1 made with rfl | made
    · exact lemma2_nodup
    · exact List.mem_singleton.1 made ▸ lemma3_nodup pos
  refine fair_hand valid (fun i => ?_) (fun a b j ha hb => byContradiction fun ne => ?_)
    fun i hi => ⟨(free i hi).1, (free i hi).2.2.1⟩
  · exact if empty : B i = [] then empty ▸ .nil else
      (List.pairwise_flatten.1 apart).1 _ (free i empty).2.1
  · have fa := free a (List.ne_nil_of_mem ha); have fb := free b (List.ne_nil_of_mem hb)
    exact (fb.2.2.2 a ne).1 (same_part apart fa.2.1 fb.2.1 ha hb)

theorem fair_two_matching (valid : Valid g s) (h : TwoMatching g s move) : Fair g s move := by
  obtain ⟨B, two, special, rfl⟩ := h
  refine fair_hand valid (fun i => ?_) (fun i i' j h h' => (special i' j h').2 i h) fun i hi => ?_
  all_goals replace two := two i; split at two
  · obtain ⟨x, y, ne, eq⟩ := two; simp [eq, ne]
  · simp [two]
  · obtain ⟨x, y, -, eq⟩ := two
    have := (special i x (by simp [eq])).1.2.2; have := (special i y (by simp [eq])).1.2.2
    simp only [eq, total_cons, total_nil]; clear special; grind only
  · exact absurd two hi

theorem fair_of_legal (valid : Valid g s) (pos : 0 < g.ρ) (some : 0 < s.k) :
    Legal g s move → Fair g s move
  | .inl h => fair_two_matching valid h
  | .inr ⟨_, .inl h⟩ => fair_one_agent valid pos h
  | .inr ⟨_, .inr ⟨no, .inl h⟩⟩ => fair_two_agent valid (quiet_of_no_step no) h
  | .inr ⟨_, .inr ⟨_, .inr h⟩⟩ => fair_divide valid some h

/-- A served run from s gives out what is left, and only to the active agents, who all accept. -/
theorem allocation_of_run {moves} (valid : Valid g s) (pos : 0 < g.ρ) (h : Serves g s moves) :
    (∀ i j, 0 ≤ received moves.flatten i j) ∧ (∀ j, ∑ i, received moves.flatten i j ≤ s.left j) ∧
    (∀ i j, ¬ s.active i → received moves.flatten i j = 0) ∧
    ∀ i, s.active i → g.ρ ≤ ∑ j, gain g i j (received moves.flatten i j) := by
  induction moves generalizing s with
  | nil =>
    refine ⟨fun _ _ => Std.le_refl _, fun j => ?_, fun _ _ _ => rfl, fun i hi => ?_⟩
    · simpa [received_nil] using (valid.left j).1
    · exact absurd ((k_eq s).symm.trans h) (Nat.ne_of_gt (card_pos hi))
  | cons move moves ih =>
    obtain ⟨some, legal, rest⟩ := h
    obtain ⟨gifts, left, enough⟩ := fair_of_legal valid pos some legal
    have given (i j) : 0 ≤ received move i j := total_nonneg fun ⟨a, e, f⟩ h => by
      dsimp only; split
      · exact (gifts _ h).2
      · exact Std.le_refl _
    have stays (i) : (s.after move).active i ↔ s.active i ∧ ∀ triple ∈ move, triple.1 ≠ i :=
      decide_eq_true_iff
    obtain ⟨nonneg, once, nothing, served⟩ := ih (valid.later ⟨fun j => ⟨left j, by
      have := sum_received s move j; have := sum_nonneg (given · j)
      clear ih gifts left enough given stays; grind only⟩, fun i h => ((stays i).1 h).1⟩) rest
    have joined (i j) : received (move :: moves).flatten i j =
      received move i j + received moves.flatten i j := total_append
    simp only [joined, sum_add]
    clear ih joined
    refine ⟨fun i j => ?_, fun j => ?_, fun i j gone => ?_, fun i hi => ?_⟩
    · have := given i j; have := nonneg i j; clear gifts enough stays nothing served; grind only
    · have := sum_received s move j; have := once j
      clear gifts enough stays nothing served; grind only
    · rw [nothing i j fun h => gone ((stays i).1 h).1,
        received_none (i := i) fun triple h eq => gone (eq ▸ (gifts triple h).1),
        Lean.Grind.Semiring.add_zero]
    · by_cases leaves : ∃ triple ∈ move, triple.1 = i
      · obtain ⟨triple, mem, rfl⟩ := leaves
        simpa only [nothing _ _ fun h => ((stays _).1 h).2 triple mem rfl,
          Lean.Grind.Semiring.add_zero] using enough triple mem
      · have none (triple) (h : triple ∈ move) : triple.1 ≠ i := fun eq => leaves ⟨triple, h, eq⟩
        simpa only [received_none none, Lean.Grind.AddCommMonoid.zero_add]
          using served i ((stays i).2 ⟨hi, none⟩)

theorem served_is_fair : ServedIsFair := by
  intro F _ n m g moves share pos run
  have active (i) : g.start.active i ↔ g.μ i ≠ 0 := decide_eq_true_iff
  have valid : Valid g g.start := ⟨fun _ => by simp only [Game.start]; clear active share; grind only,
    fun i hi => by have := (share i).nonneg; have := (active i).1 hi; clear active share; grind only⟩
  obtain ⟨nonneg, once, nothing, served⟩ := allocation_of_run valid pos run
  refine ⟨⟨nonneg, once⟩, fun i => ?_⟩
  by_cases hi : g.start.active i
  · have positive := valid.share i hi
    simpa only [sum_mul, gain, div_mul_cancel _ positive, Valuation.worth]
      using mul_le_mul_right (served i hi) (Std.le_of_lt positive)
  · have zero : g.μ i = 0 := byContradiction (hi <| (active i).2 ·)
    simp [Valuation.worth, Valuation.piece, nothing i _ hi, zero, Lean.Grind.Semiring.zero_mul,
      Lean.Grind.Semiring.mul_zero]

end MMS.Angelic
