import TwoThirds

/-! A proof of each statement of Statements.lean. `check` fails if one is missing. -/
namespace MMS.Theorems

theorem shares : SharesExist := shares_exist
theorem two_thirds : TwoThirdsExists := TwoThirds.two_thirds_exists
theorem tight : TwoThirdsIsTight := TwoThirds.two_thirds_is_tight

end MMS.Theorems
