import Angelic.Filling
import Angelic.Threats

/-! States, what a move does to them, and the angel's order of steps. -/
namespace MMS.Angelic
open Classical

variable {F : Type} [OrderedField F] {n m : Nat} {g : Game F n m} {s s' : State F n m}
variable {i : Fin n} {j : Fin m} {move : Move F n m} {B : Fin n → List (Fin m)}

structure Valid (g : Game F n m) (s : State F n m) : Prop where
  left : ∀ j, 0 ≤ s.left j ∧ s.left j ≤ 1
  share : ∀ i, s.active i → 0 < g.μ i

/-- s' has no more agents than s, and no more of any item. -/
structure Later (s s' : State F n m) : Prop where
  left : ∀ j, 0 ≤ s'.left j ∧ s'.left j ≤ s.left j
  active : ∀ i, s'.active i → s.active i

def Quiet (g : Game F n m) (s : State F n m) : Prop := ∀ i j, s.active i → g.worth s i j < g.ρ

/-- Some angelic run from s is served. -/
def Served (g : Game F n m) (s : State F n m) : Prop := ∃ moves, Serves g s moves

omit [OrderedField F] in
theorem k_eq (s : State F n m) : s.k = card (s.active ·) :=
  sum_congr fun i => by by_cases h : s.active i <;> simp [h]

theorem worth_eq (g : Game F n m) (s : State F n m) (i : Fin n) (j : Fin m) : g.worth s i j =
    if (g.v i).divisible j ∨ s.left j = 1 then s.left j * g.value i j else 0 := by
  simp only [Game.worth, Game.value, Valuation.piece, Lean.Grind.Field.div_eq_mul_inv]
  split
  · exact Lean.Grind.Semiring.mul_assoc ..
  · exact Lean.Grind.Semiring.zero_mul _

theorem worth_divisible (h : (g.v i).divisible j) : g.worth s i j = s.left j * g.value i j := by
  rw [worth_eq, if_pos (.inl h)]

theorem worth_congr (h : s'.left j = s.left j) : g.worth s' i j = g.worth s i j := by
  simp only [Game.worth, h]

theorem left_ne_zero (h : 0 < g.worth s i j) : s.left j ≠ 0 := by
  intro zero; rw [worth_eq, zero] at h; split at h <;> grind only

theorem Valid.value_nonneg (h : Valid g s) (hi : s.active i) (j : Fin m) : 0 ≤ g.value i j :=
  div_nonneg ((g.v i).nonneg j) (h.share i hi)

theorem Valid.worth_nonneg (h : Valid g s) (hi : s.active i) (j : Fin m) : 0 ≤ g.worth s i j := by
  rw [worth_eq]; split
  · exact mul_nonneg (h.left j).1 (h.value_nonneg hi j)
  · exact Std.le_refl _

theorem Valid.later (h : Valid g s) (later : Later s s') : Valid g s' :=
  ⟨fun j => ⟨(later.left j).1, Std.le_trans (later.left j).2 (h.left j).2⟩,
    fun i hi => h.share i (later.active i hi)⟩

/-- Pieces only shrink, so a quiet state stays quiet. -/
theorem Quiet.later (quiet : Quiet g s) (valid : Valid g s) (later : Later s s') : Quiet g s' := by
  intro i j hi
  replace hi := later.active i hi
  have := (valid.left j).2; have le := (later.left j).2
  have shrinks : g.worth s' i j ≤ g.worth s i j := by
    rw [worth_eq g s']; split
    · rw [worth_eq, if_pos (by grind only)]; exact mul_le_mul_right le (valid.value_nonneg hi j)
    · exact valid.worth_nonneg hi j
  exact Std.lt_of_le_of_lt shrinks (quiet i j hi)

theorem hand_active : (s.after (s.hand B)).active i ↔ s.active i ∧ B i = [] := by
  simp only [State.after, State.hand, decide_eq_true_eq, List.forall_mem_flatMap,
    List.forall_mem_map, List.mem_finRange, List.eq_nil_iff_forall_not_mem]
  grind only

theorem hand_left (nodup : ∀ i, (B i).Nodup) (disjoint : ∀ i i' j, j ∈ B i → j ∈ B i' → i = i') :
    (s.after (s.hand B)).left j = if ∃ i, j ∈ B i then 0 else s.left j := by
  have each (i) : total (fun x => if x = j then s.left x else 0) (B i) =
      if j ∈ B i then s.left j else 0 := by
    rw [total_eq (nodup i), sumOn, sum_single j fun x ne => by simp [ne]]; simp
  simp only [State.after, State.hand, List.flatMap_def, total_flatten, total_map, each]
  rw [total_eq (List.nodup_finRange n)]
  clear each nodup
  split
  next h =>
    obtain ⟨i, hi⟩ := h
    rw [sumOn, sum_single i fun a ne => by
      simp [show j ∉ B a from fun h => ne (disjoint a i j h hi)]]
    simp only [List.mem_finRange, hi, if_true]; clear disjoint; grind only
  next h =>
    simp only [sumOn, not_exists.1 h, if_false, ite_self, sum_zero]; clear disjoint h; grind only

theorem Served.of_legal (legal : Legal g s move) (next : Served g (s.after move)) : Served g s :=
  let ⟨moves, h⟩ := next
  if none : s.k = 0 then ⟨[], none⟩ else ⟨move :: moves, Nat.pos_of_ne_zero none, legal, h⟩

/-- Whenever the 2-matching applies, it is taken and the run is served. -/
theorem Served.of_matching (h : ∃ move, TwoMatching g s move) : Served g s := by
  obtain ⟨move, h⟩ := h
  refine .of_legal (.inl h) ⟨[], ?_⟩
  obtain ⟨B, two, -, rfl⟩ := h
  refine (k_eq _).trans (card_empty fun i hi => ?_)
  have := two i
  simp [hand_active.1 hi] at this

theorem Served.of_one (step : OneAgent g s move) (next : Served g (s.after move)) : Served g s :=
  byCases Served.of_matching fun no => .of_legal (.inr ⟨no, .inl step⟩) next

theorem Served.of_quiet (quiet : Quiet g s) (step : TwoAgent g s move ∨ Divide g s move)
    (next : Served g (s.after move)) : Served g s :=
  byCases Served.of_matching fun no => .of_legal (.inr ⟨no, .inr ⟨fun ⟨_, e, a, h, _⟩ =>
    Std.not_le.2 (quiet a e h.1) h.2, step⟩⟩) next

/-- Every active agent is sound or rich. -/
def Safe (g : Game F n m) (t : F) (s : State F n m) : Prop :=
  ∀ i, s.active i → Sound n t ((g.v i).divisible ·) (g.worth s i) s.k ∨ Rich t (g.worth s i) s.k

/-- The angel can reach a safe state with fewer agents, or end the run on the way. -/
def Progress (g : Game F n m) (t : F) (s : State F n m) : Prop :=
  ∃ s', Later s s' ∧ s'.k < s.k ∧ Safe g t s' ∧ (Served g s' → Served g s)

/-- The unit t is 1 - ρ, or 1/2 if ρ is less than that. These are the facts used of it. -/
structure IsUnit (ρ t : F) : Prop where
  pos : 0 < ρ
  third : 1 ≤ 3 * t
  half : 2 * t ≤ 1
  room : ρ + t ≤ 1

end MMS.Angelic
