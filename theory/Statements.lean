/-
The definitions and the statements. This file is all that a reader has to trust: it imports
nothing but Lean's own library, and Lean checks the proofs of its statements in Theorems.lean.

How to read it. `Fin m` is the set {0, ..., m - 1}. `f x` is f(x), and `f : A → B → C` is a
function of two arguments. Between statements, `→` is "implies". `def N (x : A) : B := ...`
defines N(x), a member of B; if B is `Prop`, then N(x) is a statement. A `structure` is a tuple
with named parts, and `v.value` is the part of v called `value`.
-/
namespace MMS

/-- An ordered field, such as the rationals or the reals. The axioms are those of Lean's library. -/
class OrderedField (F : Type) extends Lean.Grind.Field F, LE F, LT F,
    Std.IsLinearOrder F, Std.LawfulOrderLT F, Lean.Grind.OrderedRing F where
  -- A comparison is true or false. That assumes nothing, and lets Lean compute with rationals.
  [decEq : DecidableEq F] [decLE : DecidableLE F] [decLT : DecidableLT F]

attribute [implicit_reducible, instance] OrderedField.decEq OrderedField.decLE OrderedField.decLT

/-- `∑ j, f j` is f(0) + ... + f(n - 1). -/
def sum {A : Type} [Add A] [OfNat A 0] {n : Nat} (f : Fin n → A) : A := (List.ofFn f).sum

macro "∑ " j:ident ", " term:term:67 : term => `(sum fun $j => $term)

variable {F : Type} [OrderedField F] {n m : Nat} -- values lie in F; n agents, m items

/-! ## The model -/

/-- One agent's view of the items: a value for each, and whether she regards it as divisible. -/
structure Valuation (F : Type) [OrderedField F] (m : Nat) where
  value : Fin m → F
  divisible : Fin m → Bool
  nonneg : ∀ j, 0 ≤ value j

/-- What the fraction x of item j is worth to her. Part of an indivisible item is worth nothing. -/
def Valuation.piece (v : Valuation F m) (j : Fin m) (x : F) : F :=
  if v.divisible j ∨ x = 1 then x * v.value j else 0

/-- What a bundle is worth to her. It holds the fraction `bundle j` of each item j. -/
def Valuation.worth (v : Valuation F m) (bundle : Fin m → F) : F :=
  ∑ j, v.piece j (bundle j)

/-- The n bundles `x i` are a feasible allocation: no fraction is negative, and no item is given
out more than once. -/
def Feasible (x : Fin n → Fin m → F) : Prop :=
  (∀ i j, 0 ≤ x i j) ∧ ∀ j, ∑ i, x i j ≤ 1

/-- She can split the items into n bundles that are each worth at least μ to her. -/
def CanSecure (v : Valuation F m) (n : Nat) (μ : F) : Prop :=
  ∃ x : Fin n → Fin m → F, Feasible x ∧ ∀ i, μ ≤ v.worth (x i)

/-- μ is her maximin share among n agents: the most that she can secure. -/
def IsMMS (v : Valuation F m) (n : Nat) (μ : F) : Prop :=
  CanSecure v n μ ∧ ∀ μ', CanSecure v n μ' → μ' ≤ μ

/-- Some feasible allocation gives each agent i at least ρ times her share `μ i`. -/
def Achievable (v : Fin n → Valuation F m) (μ : Fin n → F) (ρ : F) : Prop :=
  ∃ x : Fin n → Fin m → F, Feasible x ∧ ∀ i, ρ * μ i ≤ (v i).worth (x i)

/-! ## Existence -/

/-- Every agent has a maximin share, so the statements below speak of every instance. -/
def SharesExist : Prop :=
  ∀ (F : Type) [OrderedField F] (n m : Nat) (v : Valuation F m), 1 ≤ n → ∃ μ, IsMMS v n μ

/-- A 2/3-MMS allocation always exists. -/
def TwoThirdsExists : Prop :=
  ∀ (F : Type) [OrderedField F] (n m : Nat) (v : Fin n → Valuation F m) (μ : Fin n → F),
    (∀ i, IsMMS (v i) n (μ i)) → Achievable v μ (2 / 3)

/-- In some instance with 2 agents and 3 items, no larger ratio is possible. -/
def TwoThirdsIsTight : Prop :=
  ∀ (F : Type) [OrderedField F], ∃ (v : Fin 2 → Valuation F 3) (μ : Fin 2 → F),
    (∀ i, IsMMS (v i) 2 (μ i)) ∧ ∀ ρ, 2 / 3 < ρ → ¬ Achievable v μ ρ

end MMS
