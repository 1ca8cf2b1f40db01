import Statements

/-! Facts about ordered fields that `grind`, which does linear arithmetic, does not find itself. -/
namespace MMS
open Lean.Grind

instance : OrderedField Rat := {}

variable {F : Type} [OrderedField F] {a b c : F}

instance : NatCast F := Semiring.natCast
instance : IntCast F := Ring.intCast

@[simp] theorem cast_zero : ((0 : Nat) : F) = 0 := Semiring.natCast_zero
@[simp] theorem cast_one : ((1 : Nat) : F) = 1 := Semiring.natCast_one
@[simp] theorem cast_add (k l : Nat) : ((k + l : Nat) : F) = k + l := Semiring.natCast_add k l
theorem cast_nonneg (k : Nat) : (0 : F) ≤ k := OrderedRing.natCast_nonneg

theorem cast_le {k l : Nat} : (k : F) ≤ l ↔ k ≤ l :=
  ⟨OrderedRing.le_of_natCast_le_natCast k l, OrderedRing.natCast_le_natCast_of_le k l⟩

theorem cast_lt {k l : Nat} : (k : F) < l ↔ k < l :=
  ⟨OrderedRing.lt_of_natCast_lt_natCast k l, OrderedRing.natCast_lt_natCast_of_lt k l⟩

/-- Carries an inequality between counts into the field, where `grind` distributes the cast. -/
theorem lift_le (F : Type) [OrderedField F] (k l : Nat) (h : k ≤ l := by omega) : (k : F) ≤ l :=
  cast_le.2 h

theorem lift_eq (F : Type) [OrderedField F] (k l : Nat) (h : k = l := by omega) : (k : F) = l :=
  h ▸ rfl

theorem mul_nonneg (ha : 0 ≤ a) (hb : 0 ≤ b) : 0 ≤ a * b := OrderedRing.mul_nonneg ha hb
theorem mul_pos (ha : 0 < a) (hb : 0 < b) : 0 < a * b := OrderedRing.mul_pos ha hb

theorem mul_le_mul_left (h : a ≤ b) (hc : 0 ≤ c) : c * a ≤ c * b :=
  OrderedRing.mul_le_mul_of_nonneg_left h hc

theorem mul_le_mul_right (h : a ≤ b) (hc : 0 ≤ c) : a * c ≤ b * c :=
  OrderedRing.mul_le_mul_of_nonneg_right h hc

theorem mul_le_mul_iff (hc : 0 < c) : a * c ≤ b * c ↔ a ≤ b :=
  Field.IsOrdered.mul_le_mul_iff_of_pos_right hc

theorem mul_lt_mul_iff (hc : 0 < c) : a * c < b * c ↔ a < b :=
  Field.IsOrdered.mul_lt_mul_iff_of_pos_right hc

theorem div_mul_cancel (a : F) (hc : 0 < c) : a / c * c = a := by grind

theorem div_le_iff (hc : 0 < c) : a / c ≤ b ↔ a ≤ b * c := by
  rw [← mul_le_mul_iff hc, div_mul_cancel a hc]

theorem le_div_iff (hc : 0 < c) : a ≤ b / c ↔ a * c ≤ b := by
  rw [← mul_le_mul_iff hc, div_mul_cancel b hc]

theorem div_lt_iff (hc : 0 < c) : a / c < b ↔ a < b * c := by
  rw [← mul_lt_mul_iff hc, div_mul_cancel a hc]

theorem lt_div_iff (hc : 0 < c) : a < b / c ↔ a * c < b := by
  rw [← mul_lt_mul_iff hc, div_mul_cancel b hc]

theorem div_nonneg (ha : 0 ≤ a) (hc : 0 < c) : 0 ≤ a / c := (le_div_iff hc).2 (by grind)

end MMS
