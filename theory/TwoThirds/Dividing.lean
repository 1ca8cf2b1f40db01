import TwoThirds.Layouts

/-! Section 5, first part: when an agent can divide. Any way of dividing will do here. -/
namespace MMS.TwoThirds
open Classical

variable {F : Type} [OrderedField F] {m k : Nat} {w w' : Fin m → F} {R B : Fin m → Prop}

/-- The pieces R hold k disjoint acceptable bags. -/
def CanDivide (w : Fin m → F) (R : Fin m → Prop) (k : Nat) : Prop :=
  ∃ bag : Fin k → Fin m → Prop, (∀ b j, bag b j → R j) ∧
    (∀ b b' j, bag b j → bag b' j → b = b') ∧ ∀ b, 2 / 3 ≤ sumOn (bag b) w

theorem CanDivide.zero : CanDivide w R 0 := ⟨Fin.elim0, (·.elim0), (·.elim0), (·.elim0)⟩

theorem CanDivide.succ (sub : ∀ j, B j → R j) (acceptable : 2 / 3 ≤ sumOn B w)
    (rest : CanDivide w (fun j => R j ∧ ¬ B j) k) : CanDivide w R (k + 1) := by
  obtain ⟨bag, inside, disjoint, enough⟩ := rest
  refine ⟨fun b => Fin.cases B bag b, fun b => ?_, fun b b' => ?_, fun b => ?_⟩
  · cases b using Fin.cases <;> simp <;> grind
  · cases b using Fin.cases <;> cases b' using Fin.cases <;> simp <;> grind
  · cases b using Fin.cases <;> simp [*]

theorem CanDivide.mono (h : CanDivide w' R k) (lowered : ∀ j, w' j ≤ w j) : CanDivide w R k :=
  have ⟨bag, inside, disjoint, enough⟩ := h
  ⟨bag, inside, disjoint, fun b => Std.le_trans (enough b) (sumOn_le fun j _ => lowered j)⟩

/-- Fill a bag with small pieces until it is acceptable. It is then worth at most 1. -/
theorem fill {start : F} (low : start ≤ 1) (P : Fin m → Prop) (small : ∀ j, P j → w j ≤ 1 / 3)
    (enough : 2 / 3 ≤ start + sumOn P w) :
    ∃ G : Fin m → Prop, (∀ j, G j → P j) ∧ 2 / 3 ≤ start + sumOn G w ∧ start + sumOn G w ≤ 1 := by
  induction P using set_induction with
  | empty => exact ⟨_, fun _ => id, enough, by rw [sumOn_empty _ (by simp)]; grind⟩
  | insert P a new ih =>
    by_cases already : 2 / 3 ≤ start + sumOn P w
    · obtain ⟨G, sub, bounds⟩ := ih (fun j hj => small j (.inl hj)) already
      exact ⟨G, fun j hj => .inl (sub j hj), bounds⟩
    · have := small a (.inr rfl)
      exact ⟨_, fun _ => id, enough, by rw [sumOn_insert _ new]; clear ih; grind⟩

/-- Lemma 6 when each special piece has a bin of its own. -/
theorem divide_singles (quiet : ∀ j, w j < 2 / 3) (total : k - 1 / 3 ≤ sumOn R w)
    (surplus : 2 * (k : F) - 1 + card (fun j => R j ∧ 1 / 3 < w j) ≤ 3 * sumOn R w) :
    CanDivide w R k := by
  induction k generalizing R with
  | zero => exact .zero
  | succ k ih =>
    let Sp j := R j ∧ 1 / 3 < w j
    change _ + (card Sp : F) ≤ _ at surplus
    -- The next bag starts with two special pieces if there are more than bags, else with one or none.
    obtain ⟨H, sub, size⟩ := exists_subset (P := Sp)
      (if k + 2 ≤ card Sp then 2 else min 1 (card Sp)) (by split <;> omega)
    have low : card H ≤ 3 * sumOn H w := by clear ih; pointwise
    have high : 3 * sumOn H w ≤ 2 * card H := by clear ih; pointwise
    suffices ∃ G : Fin m → Prop, (∀ j, G j → R j ∧ w j ≤ 1 / 3) ∧ 2 / 3 ≤ sumOn H w + sumOn G w ∧
        k - 1 / 3 ≤ sumOn R w - sumOn H w - sumOn G w ∧
        2 * (k : F) - 1 + card Sp - card H ≤ 3 * (sumOn R w - sumOn H w - sumOn G w) by
      obtain ⟨G, small, bounds⟩ := this
      have bag : sumOn (fun j => H j ∨ G j) w = sumOn H w + sumOn G w := by
        termwise j; have := sub j; have := small j; clear ih size bounds; grind
      have rest : sumOn (fun j => R j ∧ ¬ (H j ∨ G j)) w = sumOn R w - sumOn H w - sumOn G w := by
        termwise j; have := sub j; have := small j; clear ih size bounds; grind
      have left : (card fun j => (R j ∧ ¬ (H j ∨ G j)) ∧ 1 / 3 < w j : F) = card Sp - card H := by
        termwise j; have := sub j; have := small j; clear ih size bounds; grind
      exact .succ (B := fun j => H j ∨ G j) (fun j h => h.elim (sub j · |>.1) (small j · |>.1))
        (bag ▸ bounds.1) (ih (rest ▸ bounds.2.1) (by rw [rest, left]; clear ih size; grind))
    clear ih
    split at size
    · have := lift_le F (k + 2) (card Sp); have := lift_eq F _ _ size
      exact ⟨fun _ => False, by simp, by rw [sumOn_empty (P := fun _ => False) _ (by simp)]; grind⟩
    · have := lift_le F (card Sp) (k + card H); have := lift_le F (card H) 1
      have : 3 * sumOn R w + 2 * card H ≤
          3 * sumOn H w + 3 * sumOn (fun j => R j ∧ w j ≤ 1 / 3) w + 2 * card Sp := by
        termwise j; have := sub j; have := quiet j; clear size; grind
      obtain ⟨G, small, bounds⟩ := fill (w := w) (start := sumOn H w) (by grind)
        (fun j => R j ∧ w j ≤ 1 / 3) (fun _ h => h.2) (by grind)
      refine ⟨G, small, ?_⟩
      by_cases card Sp = 0
      · have := lift_eq F (card Sp) (card H); have := cast_nonneg (F := F) k; grind
      · have := lift_eq F (card H) 1; grind

/-- Lemma 6. The special pieces M are two to a bin, and each other special piece has its own. The
first sum is T and the second 3T - U. -/
theorem lemma_6 (quiet : ∀ j, w j < 2 / 3) (M : Fin m → Prop) (special : ∀ j, M j → 1 / 3 < w j)
    (total : k ≤ sumOn R fun j => if M j then 1 / 2 else w j)
    (surplus : 2 * (k : F) - 1 ≤
      sumOn R fun j => if M j then 1 else if 1 / 3 < w j then 3 * w j - 1 else 3 * w j) :
    CanDivide w R k := by
  induction k generalizing R with
  | zero => exact .zero
  | succ k ih =>
    by_cases two : 2 ≤ card fun j => R j ∧ M j
    · obtain ⟨B, sub, size⟩ := exists_subset 2 two
      have := lift_eq F _ _ size
      have rest (c : F) (f : Fin m → F) : sumOn R (fun j => if M j then c else f j) =
          sumOn (fun j => R j ∧ ¬ B j) (fun j => if M j then c else f j) + card B * c := by
        clear ih total surplus; pointwise
      have : card B ≤ 3 * sumOn B w := by clear ih total surplus rest; pointwise
      rw [rest] at total surplus
      rw [size] at total surplus this
      clear rest
      exact .succ (B := B) (sub · · |>.1) (by clear ih; grind)
        (ih (by clear ih; grind) (by clear ih; grind))
    · -- Lower the last piece of M, if there is one, to 1/3.
      clear ih
      let w' j := if M j then 1 / 3 else w j
      have := lift_le F (card fun j => R j ∧ M j) 1
      have : 6 * sumOn R (fun j => if M j then 1 / 2 else w j) =
          6 * sumOn R w' + card fun j => R j ∧ M j := by pointwise
      have : sumOn R (fun j => if M j then 1 else if 1 / 3 < w j then 3 * w j - 1 else 3 * w j) +
          card (fun j => R j ∧ 1 / 3 < w' j) = 3 * sumOn R w' := by pointwise
      exact (divide_singles (w := w') (by grind) (by grind) (by grind)).mono (by grind)

/-- With 2k special pieces, she makes k pairs. -/
theorem divide_pairs (quiet : ∀ j, w j < 2 / 3) (nonneg : ∀ j, 0 ≤ w j)
    (rich : 2 * k ≤ card fun j => R j ∧ 1 / 3 < w j) : CanDivide w R k := by
  have rich := lift_le F _ _ rich
  refine lemma_6 quiet (1 / 3 < w ·) (fun _ => id)
    (Std.le_trans (b := (card fun j => R j ∧ 1 / 3 < w j : F) * (1 / 2)) (by grind) (by pointwise))
    (Std.le_trans (b := (card fun j => R j ∧ 1 / 3 < w j : F)) (by grind) (by pointwise))

end MMS.TwoThirds
