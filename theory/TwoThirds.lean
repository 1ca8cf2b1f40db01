import TwoThirds.End
import TwoThirds.Tight
