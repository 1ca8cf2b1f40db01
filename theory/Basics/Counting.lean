import Basics.Sums

/-! The sizes of finite sets. -/
namespace MMS
open Classical

variable {n m : Nat} {P Q : Fin n → Prop}

theorem card_mono (h : ∀ j, P j → Q j) : card P ≤ card Q := by pointwise

theorem card_congr (h : ∀ j, P j ↔ Q j) : card P = card Q := by pointwise

theorem card_eq (a : Fin n) : card (· = a) = 1 := sumOn_eq a _

theorem card_empty (h : ∀ j, ¬ P j) : card P = 0 := sumOn_empty _ h

theorem card_all : card (fun _ : Fin n => True) = n := by
  simp only [card, sumOn, if_true]
  induction n <;> grind [sum_succ, sum_nil]

theorem card_le (P : Fin n → Prop) : card P ≤ n :=
  Nat.le_trans (card_mono fun _ _ => trivial) (Nat.le_of_eq card_all)

theorem card_remove {a : Fin n} (h : P a) : card P = card (fun j => P j ∧ j ≠ a) + 1 :=
  sumOn_remove _ h

theorem card_insert {a : Fin n} (h : ¬ P a) : card (fun j => P j ∨ j = a) = card P + 1 :=
  sumOn_insert _ h

theorem card_split (P Q : Fin n → Prop) :
    card P = card (fun j => P j ∧ Q j) + card (fun j => P j ∧ ¬ Q j) := by pointwise

theorem card_or_le (P Q : Fin n → Prop) : card (fun j => P j ∨ Q j) ≤ card P + card Q := by
  pointwise

theorem card_pos {a : Fin n} (h : P a) : 0 < card P := by rw [card_remove h]; omega

theorem card_lt {a : Fin n} (h : ∀ j, P j → Q j) (hQ : Q a) (hP : ¬ P a) : card P < card Q := by
  rw [card_remove hQ]
  exact Nat.lt_succ_of_le (card_mono (by grind))

/-- A larger set has a member outside a smaller one. -/
theorem exists_of_card_lt (h : card P < card Q) : ∃ j, Q j ∧ ¬ P j :=
  byContradiction fun no => Nat.not_le_of_lt h (card_mono (by grind))

theorem exists_of_card_pos (h : 0 < card P) : ∃ j, P j :=
  byContradiction fun no => by rw [card_empty (by grind)] at h; omega

theorem exists_ne (h : 2 ≤ card P) (a : Fin n) : ∃ j, P j ∧ j ≠ a :=
  exists_of_card_lt (by rw [card_eq]; omega)

theorem exists_two (h : 2 ≤ card P) : ∃ a b, P a ∧ P b ∧ a ≠ b := by
  obtain ⟨a, _⟩ := exists_of_card_pos (P := P) (by omega)
  obtain ⟨b, _⟩ := exists_ne h a
  grind

theorem card_le_one (h : ∀ a b, P a → P b → a = b) : card P ≤ 1 :=
  byContradiction fun no => by have := exists_two (P := P) (by omega); grind

theorem two_le_card {a b : Fin n} (ha : P a) (hb : P b) (h : a ≠ b) : 2 ≤ card P := by
  have := card_pos (P := fun j => P j ∧ j ≠ b) ⟨ha, h⟩
  rw [card_remove hb]; omega

/-- If each member of I is related to a member of Q, and no two to the same, Q is no smaller. -/
theorem card_le_of_rel {I : Fin m → Prop} (R : Fin m → Fin n → Prop)
    (total : ∀ i, I i → ∃ j, Q j ∧ R i j)
    (injective : ∀ i i' j, I i → I i' → Q j → R i j → R i' j → i = i') : card I ≤ card Q := by
  have union := sumOn_union I (fun i j => Q j ∧ R i j) (fun _ => 1) (by grind)
  refine Nat.le_trans ?_ (Nat.le_trans (Nat.le_of_eq union) (card_mono (by grind)))
  refine sum_le fun i => ?_
  split
  next h => obtain ⟨j, hj⟩ := total i h; exact card_pos (P := fun j => Q j ∧ R i j) hj
  next => omega

theorem card_image_le (I : Fin m → Prop) (f : Fin m → Fin n) :
    card (fun j => ∃ i, I i ∧ f i = j) ≤ card I :=
  card_le_of_rel (fun j i => f i = j) (by grind) (by grind)

theorem card_image (I : Fin m → Prop) (f : Fin m → Fin n)
    (injective : ∀ i i', I i → I i' → f i = f i' → i = i') :
    card (fun j => ∃ i, I i ∧ f i = j) = card I :=
  Nat.le_antisymm (card_image_le I f)
    (card_le_of_rel (fun i j => f i = j) (fun i h => ⟨f i, ⟨i, h, rfl⟩, rfl⟩) (by grind))

theorem exists_subset (k : Nat) (h : k ≤ card P) :
    ∃ Q : Fin n → Prop, (∀ j, Q j → P j) ∧ card Q = k := by
  induction k with
  | zero => exact ⟨fun _ => False, by simp, card_empty (by simp)⟩
  | succ k ih =>
    obtain ⟨Q, sub, size⟩ := ih (by omega)
    obtain ⟨a, ha, new⟩ := exists_of_card_lt (P := Q) (Q := P) (by omega)
    exact ⟨fun j => Q j ∨ j = a, by grind, by rw [card_insert new, size]⟩

/-- Induction on a finite set, adding one member at a time. -/
theorem set_induction {motive : (Fin n → Prop) → Prop} (empty : motive fun _ => False)
    (insert : ∀ P a, ¬ P a → motive P → motive fun j => P j ∨ j = a) (P : Fin n → Prop) :
    motive P := by
  induction h : card P generalizing P with
  | zero =>
    have : P = fun _ => False := funext fun j => eq_false fun hj => by have := card_pos hj; omega
    exact this ▸ empty
  | succ k ih =>
    obtain ⟨a, ha⟩ := exists_of_card_pos (P := P) (by omega)
    have : P = fun j => (P j ∧ j ≠ a) ∨ j = a := funext (by grind)
    exact this ▸ insert _ a (by simp) (ih _ (by have := card_remove ha; omega))

end MMS
