import Basics.Field

/-! Finite sums, of natural numbers or in an ordered field. A set is a predicate on `Fin n`. -/
namespace MMS
open Lean.Grind Classical

variable {A : Type} {n m : Nat}

section
variable [Add A] [OfNat A 0]

@[simp] theorem sum_nil (f : Fin 0 → A) : sum f = 0 := rfl

theorem sum_succ (f : Fin (n + 1) → A) : sum f = f 0 + ∑ j, f j.succ := by
  simp [sum, List.ofFn_succ]

theorem sum_congr {f g : Fin n → A} (h : ∀ j, f j = g j) : sum f = sum g := congrArg _ (funext h)

/-- The sum of f over the set P. -/
noncomputable def sumOn (P : Fin n → Prop) (f : Fin n → A) : A := ∑ j, if P j then f j else 0

end

/-- The size of the set P. -/
noncomputable def card (P : Fin n → Prop) : Nat := sumOn P fun _ => 1

variable [CommSemiring A]

@[simp] theorem sum_zero : sum (fun _ : Fin n => (0 : A)) = 0 := by
  induction n with
  | zero => rfl
  | succ n ih => rw [sum_succ, ih]; grind

theorem sum_add (f g : Fin n → A) : ∑ j, (f j + g j) = sum f + sum g := by
  induction n with
  | zero => simp only [sum_nil]; grind
  | succ n ih => simp only [sum_succ, ih]; grind

theorem mul_sum (c : A) (f : Fin n → A) : c * sum f = ∑ j, c * f j := by
  induction n with
  | zero => simp only [sum_nil]; grind
  | succ n ih => simp only [sum_succ, ← ih]; grind

theorem sum_comm (f : Fin n → Fin m → A) : ∑ i, ∑ j, f i j = ∑ j, ∑ i, f i j := by
  induction n with
  | zero => simp
  | succ n ih => simp only [sum_succ, ih, sum_add]

/-- A sum with one term that is not 0. -/
theorem sum_single {f : Fin n → A} (a : Fin n) (h : ∀ j, j ≠ a → f j = 0) : sum f = f a := by
  induction n with
  | zero => exact a.elim0
  | succ n ih =>
    rw [sum_succ]
    cases a using Fin.cases with
    | zero => rw [sum_congr fun j => h j.succ (Fin.succ_ne_zero j), sum_zero]; grind
    | succ a =>
      rw [ih a fun j hj => h _ (by simpa using hj), h 0 (Fin.succ_ne_zero a).symm]; grind

theorem sumOn_eq (a : Fin n) (f : Fin n → A) : sumOn (· = a) f = f a := by
  rw [sumOn, sum_single a] <;> grind

theorem sumOn_empty {P : Fin n → Prop} (f : Fin n → A) (h : ∀ j, ¬ P j) : sumOn P f = 0 := by
  simp [sumOn, h]

section
variable [LE A] [Std.IsPreorder A] [OrderedAdd A]

theorem sum_le {f g : Fin n → A} (h : ∀ j, f j ≤ g j) : sum f ≤ sum g := by
  induction n with
  | zero => exact Std.le_refl _
  | succ n ih => rw [sum_succ, sum_succ]; exact OrderedAdd.add_le_add (h 0) (ih fun j => h _)

theorem sum_nonneg {f : Fin n → A} (h : ∀ j, 0 ≤ f j) : 0 ≤ sum f := by
  simpa using sum_le h

theorem le_sum {f : Fin n → A} (h : ∀ j, 0 ≤ f j) (a : Fin n) : f a ≤ sum f := by
  rw [← sumOn_eq a f]
  exact sum_le fun j => by split; exact Std.le_refl _; exact h j

end

variable {F : Type} [OrderedField F]

theorem sum_mul (f : Fin n → F) (c : F) : sum f * c = ∑ j, f j * c := by
  simp only [CommSemiring.mul_comm _ c, mul_sum]

theorem sum_sub (f g : Fin n → F) : ∑ j, (f j - g j) = sum f - sum g := by
  induction n with
  | zero => simp only [sum_nil]; grind
  | succ n ih => simp only [sum_succ, ih]; grind

theorem sum_const (c : F) : sum (fun _ : Fin n => c) = n * c := by
  induction n with
  | zero => simp only [sum_nil]; grind
  | succ n ih => simp only [sum_succ, ih]; grind

theorem cast_sum (f : Fin n → Nat) : ((sum f : Nat) : F) = ∑ j, (f j : F) := by
  induction n with
  | zero => simp
  | succ n ih => simp only [sum_succ, cast_add, ih]

theorem cast_card (P : Fin n → Prop) : (card P : F) = sumOn P fun _ => 1 := by
  rw [card, sumOn, cast_sum]
  exact sum_congr fun j => by split <;> simp

theorem indicator_mul (p : Prop) {_ : Decidable p} (a c : F) :
    (if p then a else 0) * c = if p then a * c else 0 := by split <;> grind

/-- Turns an equation or a `≤` between linear combinations of `∑`, `sumOn` and `card`, all over one
index set and with no constant term, into the same relation between their terms at an index j. -/
macro "termwise " j:ident : tactic => `(tactic| (
  try simp only [cast_card]
  try simp only [card, sumOn, mul_sum, sum_mul, indicator_mul, ← sum_add, ← sum_sub]
  first
    | (with_reducible_and_instances apply sum_le); intro $j:ident
    | (with_reducible_and_instances apply sum_congr); intro $j:ident
    | (with_reducible_and_instances apply sum_nonneg); intro $j:ident))

/-- `termwise`, then `grind` with the given lemmas and definitions. -/
syntax "pointwise" (" [" Lean.Parser.Tactic.grindParam,* "]")? : tactic
macro_rules
  | `(tactic| pointwise) => `(tactic| (termwise j; grind))
  | `(tactic| pointwise [$lemmas,*]) => `(tactic| (termwise j; grind [$lemmas,*]))

variable {P Q : Fin n → Prop} {f g : Fin n → F}

theorem sumOn_const (P : Fin n → Prop) (c : F) : sumOn P (fun _ => c) = card P * c := by pointwise

theorem sumOn_le (h : ∀ j, P j → f j ≤ g j) : sumOn P f ≤ sumOn P g := by pointwise

theorem sumOn_nonneg (h : ∀ j, P j → 0 ≤ f j) : 0 ≤ sumOn P f := by pointwise

theorem sumOn_mono (hf : ∀ j, 0 ≤ f j) (h : ∀ j, P j → Q j) : sumOn P f ≤ sumOn Q f := by pointwise

theorem sumOn_remove {a : Fin n} (f : Fin n → A) (h : P a) :
    sumOn P f = sumOn (fun j => P j ∧ j ≠ a) f + f a := by
  rw [← sumOn_eq a f]; termwise j
  by_cases j = a <;> simp [*, Semiring.add_zero, AddCommMonoid.zero_add]

theorem sumOn_insert {a : Fin n} (f : Fin n → A) (h : ¬ P a) :
    sumOn (fun j => P j ∨ j = a) f = sumOn P f + f a := by
  rw [← sumOn_eq a f]; termwise j
  by_cases j = a <;> simp [*, Semiring.add_zero, AddCommMonoid.zero_add]

theorem le_sumOn {a : Fin n} (hf : ∀ j, 0 ≤ f j) (h : P a) : f a ≤ sumOn P f := by
  rw [← sumOn_eq a f]; pointwise

theorem add_le_sumOn {a b : Fin n} (hf : ∀ j, 0 ≤ f j) (ha : P a) (hb : P b) (h : a ≠ b) :
    f a + f b ≤ sumOn P f := by
  rw [← sumOn_eq a f, ← sumOn_eq b f]; pointwise

/-- Sums over disjoint sets `B i`, for i in I, add up to the sum over their union. -/
theorem sumOn_union (I : Fin m → Prop) (B : Fin m → Fin n → Prop) (f : Fin n → A)
    (disjoint : ∀ i i' j, I i → I i' → B i j → B i' j → i = i') :
    sumOn I (fun i => sumOn (B i) f) = sumOn (fun j => ∃ i, I i ∧ B i j) f := by
  have : sumOn I (fun i => sumOn (B i) f) = ∑ i, ∑ j, if I i ∧ B i j then f j else 0 :=
    sum_congr fun i => by by_cases h : I i <;> simp [h, sumOn]
  rw [this, sum_comm]
  refine sum_congr fun j => ?_
  split
  next h => obtain ⟨i, h⟩ := h; rw [sum_single i] <;> grind
  next h => exact (sum_congr (by grind)).trans sum_zero

/-- A sum may be grouped by the value of g. -/
theorem sumOn_fibres (P : Fin n → Prop) (g : Fin n → Fin m) (f : Fin n → A) :
    sumOn P f = ∑ b, sumOn (fun j => P j ∧ g j = b) f := by
  simp only [sumOn]
  rw [sum_comm]
  refine sum_congr fun j => ?_
  rw [sum_single (g j)] <;> grind

theorem sumOn_all (f : Fin n → A) : sumOn (fun _ => True) f = sum f := by simp [sumOn]

end MMS
