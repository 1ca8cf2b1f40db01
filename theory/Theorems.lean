import TwoThirds
import Angelic
import ServedRuns

/-! A proof of each statement of Statements.lean. `check` fails if one is missing. -/
namespace MMS.Theorems

theorem shares : SharesExist := shares_exist
theorem two_thirds : TwoThirdsExists := TwoThirds.two_thirds_exists
theorem tight : TwoThirdsIsTight := TwoThirds.two_thirds_is_tight
theorem angelic : AngelicServes := Angelic.angelic_serves
theorem fair : ServedIsFair := Angelic.served_is_fair

end MMS.Theorems
