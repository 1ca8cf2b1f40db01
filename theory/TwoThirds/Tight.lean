import Basics

/-! The instance of Bei, Liu and Lu: three items of value 1, and agent i divides only item i. -/
namespace MMS.TwoThirds

variable {F : Type} [OrderedField F]

def tight (i : Fin 2) : Valuation F 3 := ⟨fun _ => 1, fun j => j.val = i.val, by grind⟩

theorem sum_two (f : Fin 2 → F) : sum f = f 0 + f 1 := by simp [sum_succ]; grind

theorem sum_three (f : Fin 3 → F) : sum f = f 0 + f 1 + f 2 := by simp [sum_succ]; grind

theorem tight_share (i : Fin 2) : IsMMS (tight i : Valuation F 3) 2 (3 / 2) := by
  constructor
  · -- Each bundle has half of her divisible item, and one of the others.
    refine ⟨fun b j => if j.val = i.val then 1 / 2 else if (j = 2) = (b = 0) then 1 else 0, ?_⟩
    obtain rfl | rfl : i = 0 ∨ i = 1 := by omega
    all_goals
      simp [Feasible, Valuation.worth, Valuation.piece, tight, sum_two, sum_three, Fin.forall_fin_succ]
      grind
  · intro μ h
    refine Classical.byContradiction fun large => ?_
    obtain ⟨w, _, lowered, _, _, total⟩ := h.bins (by grind) (by omega)
    have := lowered 0; have := lowered 1; have := lowered 2
    simp only [sum_three, tight] at *; grind

theorem two_thirds_is_tight : TwoThirdsIsTight := by
  refine fun F _ => ⟨tight, fun _ => 3 / 2, tight_share, fun ρ large ⟨x, feasible, enough⟩ => ?_⟩
  simp [Feasible, Valuation.worth, Valuation.piece, tight, sum_two, sum_three,
    Fin.forall_fin_succ] at feasible enough
  grind

end MMS.TwoThirds
