import Basics

/-!
The definition of the maximin share gives the expected numbers. tests/test_theory.py reads the
instances from this file, and checks that `solver` computes the same shares.
-/
namespace MMS.Examples

/-- An agent with these values, who divides the items with these numbers. -/
def agent (values : List Nat) (divides : List Nat) : Valuation Rat values.length :=
  ⟨fun j => values[j], fun j => j.val ∈ divides, fun _ => Rat.natCast_nonneg⟩

/-- Lean's kernel tries every placement of the items. -/
macro "try_placements" : term => `(isMMS_of_levels (by decide) (by decide +kernel))

theorem all_whole : IsMMS (agent [3, 3, 2, 2, 2] []) 2 6 := try_placements
theorem uneven_parts : IsMMS (agent [5, 4, 2] []) 2 5 := try_placements
theorem all_divisible : IsMMS (agent [5, 4, 2] [0, 1, 2]) 2 (11 / 2) := try_placements
theorem one_divisible : IsMMS (agent [1, 1, 1] [0]) 2 (3 / 2) := try_placements
theorem pool_raises_two_bins : IsMMS (agent [9, 2, 5] [2]) 3 (7 / 2) := try_placements
theorem pool_raises_three_bins : IsMMS (agent [3, 2, 5] [2]) 3 (10 / 3) := try_placements
theorem too_few_items : IsMMS (agent [7, 2, 0] [2]) 3 0 := try_placements
theorem one_agent : IsMMS (agent [4, 1] [1]) 1 5 := try_placements

end MMS.Examples
