import Basics.Field
import Basics.Sums
import Basics.Counting
import Basics.Extremal
import Basics.Matching
import Basics.Shares
