import Basics.Counting

/-! Choosing a least or a greatest element. -/
namespace MMS
open Classical

/-- Among any objects, one has the least natural number as its measure. -/
theorem exists_least {X : Sort _} (P : X → Prop) (f : X → Nat) (h : ∃ x, P x) :
    ∃ x, P x ∧ ∀ y, P y → f x ≤ f y := by
  obtain ⟨x, hx⟩ := h
  induction hk : f x using Nat.strongRecOn generalizing x with
  | ind k ih =>
    by_cases least : ∀ y, P y → f x ≤ f y
    · exact ⟨x, hx, least⟩
    · obtain ⟨y, hy, less⟩ : ∃ y, P y ∧ f y < k := by grind
      exact ih _ less y hy rfl

/-- And one has the greatest, if the measure is bounded. -/
theorem exists_greatest {X : Sort _} (P : X → Prop) (f : X → Nat) (bound : Nat)
    (bounded : ∀ x, P x → f x ≤ bound) (h : ∃ x, P x) : ∃ x, P x ∧ ∀ y, P y → f y ≤ f x := by
  obtain ⟨x, hx, least⟩ := exists_least P (fun x => bound - f x) h
  exact ⟨x, hx, fun y hy => by have := least y hy; have := bounded y hy; omega⟩

variable {F : Type} [OrderedField F] {n : Nat}

/-- A finite set that is not empty has a member of least value. -/
theorem exists_min (P : Fin n → Prop) (f : Fin n → F) (h : ∃ x, P x) :
    ∃ x, P x ∧ ∀ y, P y → f x ≤ f y := by
  obtain ⟨x, hx, least⟩ := exists_least P (fun x => card fun z => f z < f x) h
  refine ⟨x, hx, fun y hy => byContradiction fun no => Nat.not_lt_of_le (least y hy) ?_⟩
  exact card_lt (a := y) (by grind) (by grind) (by grind)

theorem exists_max (P : Fin n → Prop) (f : Fin n → F) (h : ∃ x, P x) :
    ∃ x, P x ∧ ∀ y, P y → f y ≤ f x := by
  obtain ⟨x, hx, least⟩ := exists_min P (fun x => - f x) h
  exact ⟨x, hx, by grind⟩

end MMS
