import Angelic.Listing

/-!
The definitions of the steps give the expected moves. tests/test_theory_steps.py reads the examples
from this file, and checks that `solver` computes the same shares, moves and parts.
-/
namespace MMS.Angelic.Examples

/-- An instance with its shares, a state of it, and moves as triples (agent, item, fraction). -/
structure Example where
  values : List (List Nat)
  divides : List (List Nat)
  shares : List Rat
  rho : Rat
  active : List Nat
  left : List Rat
  moves : List (List (Nat × Nat × Rat))

namespace Example
variable (x : Example)

def game : Game Rat x.values.length x.left.length where
  v i := ⟨fun j => (x.values[i][j.val]! : Nat), fun j => j.val ∈ x.divides[i.val]!,
    fun _ => Rat.natCast_nonneg⟩
  μ i := x.shares[i.val]!
  ρ := x.rho

def state : State Rat x.values.length x.left.length := ⟨(·.val ∈ x.active), (x.left[·])⟩

/-- The same triples, in any order. -/
abbrev Same {n m : Nat} (move : Move Rat n m) (listed : List (Nat × Nat × Rat)) : Prop :=
  (move.map fun (i, j, f) => (i.val, j.val, f)).Perm listed

/-- The listed moves are exactly the legal ones. -/
def Holds : Prop :=
  (∀ move, Legal x.game x.state move → ∃ listed ∈ x.moves, Same move listed) ∧
    ∀ listed ∈ x.moves, ∃ move, Legal x.game x.state move ∧ Same move listed

instance : Decidable x.Holds :=
  let legal := legalMoves x.game x.state
  decidable_of_iff ((∀ move ∈ legal.list, ∃ listed ∈ x.moves, Same move listed) ∧
    ∀ listed ∈ x.moves, ∃ move ∈ legal.list, Same move listed) (by simp only [Listing.mem, Holds])

end Example

/-- A divider with a given share, and the parts that each procedure makes for k agents. -/
structure Parts where
  values : List Nat
  divides : List Nat
  share : Rat
  rho : Rat
  k : Nat
  lemma2 : List (List Nat)
  lemma3 : List (List Nat)

abbrev Parts.Holds (x : Parts) : Prop :=
  let w (j : Fin x.values.length) : Rat := (x.values[j] : Nat) / x.share
  (MMS.lemma2 w (·.val ∈ x.divides) x.rho x.k).map (·.map Fin.val) = x.lemma2 ∧
    (MMS.lemma3 w x.rho x.k).map (·.map Fin.val) = x.lemma3

/-- Step 1, with a tie, and a partial item that one of the agents does not divide. -/
theorem one_agent : Example.Holds {
    values := [[21, 21, 19, 20], [21, 21, 20, 21], [19, 20, 21, 21]]
    divides := [[0], [1], [0, 2]]
    shares := [27, 83/3, 27]
    rho := 2/3
    active := [0, 1]
    left := [1, 1, 1/7, 1]
    moves := [
      [(0, 0, 6/7)],
      [(0, 3, 1)],
      [(1, 1, 166/189)],
      [(1, 3, 1)]] } := by decide +kernel

/-- Step 2. Three agents share the partial item 0, and the rule names the pair. -/
theorem forced_pair : Example.Holds {
    values := [[21, 19, 20, 20, 21], [21, 20, 21, 20, 19], [20, 21, 20, 20, 19]]
    divides := [[0, 2], [0, 4], [0, 1]]
    shares := [101/3, 101/3, 100/3]
    rho := 7/10
    active := [0, 1, 2]
    left := [1/4, 1, 1, 1, 1]
    moves := [
      [(0, 0, 11/90), (0, 4, 1), (1, 0, 11/90), (1, 2, 1)],
      [(0, 0, 11/90), (0, 4, 1), (2, 0, 7/60), (2, 1, 1)],
      [(1, 0, 11/90), (1, 2, 1), (2, 0, 7/60), (2, 1, 1)]] } := by decide +kernel

/-- Steps 2 and 3 are both open to the angel. -/
theorem two_or_three : Example.Holds {
    values := [[6, 7, 6, 9, 8], [6, 8, 6, 8, 8]]
    divides := [[0, 1, 2, 3, 4], [2, 3, 4]]
    shares := [18, 18]
    rho := 2/3
    active := [0, 1]
    left := [1, 1, 1, 1, 1]
    moves := [
      [(0, 0, 1), (0, 2, 1), (1, 1, 1), (1, 3, 1)],
      [(0, 0, 1), (0, 3, 1), (1, 1, 1), (1, 4, 1)],
      [(0, 0, 1), (0, 3, 1), (1, 2, 1), (1, 4, 1)],
      [(0, 1, 1), (0, 3, 1), (1, 0, 1), (1, 2, 1)],
      [(0, 1, 1), (0, 4, 1), (1, 0, 1), (1, 3, 1)],
      [(0, 2, 1), (0, 4, 1), (1, 0, 1), (1, 3, 1)],
      [(0, 3, 4/9), (0, 4, 1), (1, 1, 1), (1, 3, 1/2)],
      [(0, 3, 1), (0, 4, 3/8), (1, 1, 1), (1, 4, 1/2)]] } := by decide +kernel

/-- Step 3. Agents 1 and 2 accept only one of the parts of agent 0, so she leaves alone. -/
theorem envy : Example.Holds {
    values := [[1, 1, 1, 1, 1, 1, 3], [4, 2, 2, 4, 2, 2, 11], [4, 2, 2, 4, 2, 3, 10]]
    divides := [[0], [6], []]
    shares := [3, 9, 8]
    rho := 2/3
    active := [0, 1, 2]
    left := [1, 1, 1, 1, 1, 1, 0]
    moves := [
      [(0, 1, 1), (0, 4, 1)],
      [(0, 2, 1), (0, 5, 1)]] } := by decide +kernel

/-- Step 4 comes first, although agent 1 accepts item 3. -/
theorem matching_first : Example.Holds {
    values := [[6, 4, 5, 6], [4, 3, 3, 6]]
    divides := [[0, 1, 3], [0, 1, 2]]
    shares := [21/2, 8]
    rho := 2/3
    active := [0, 1]
    left := [1, 1, 1, 1]
    moves := [
      [(0, 0, 1), (0, 3, 1), (1, 1, 1), (1, 2, 1)],
      [(0, 1, 1), (0, 3, 1), (1, 0, 1), (1, 2, 1)],
      [(0, 2, 1), (0, 3, 1), (1, 0, 1), (1, 1, 1)]] } := by decide +kernel

/-- The instance on which no allocation beats 2/3, at that ratio. -/
theorem tight : Example.Holds {
    values := [[1, 1, 1], [1, 1, 1]]
    divides := [[0], [1]]
    shares := [3/2, 3/2]
    rho := 2/3
    active := [0, 1]
    left := [1, 1, 1]
    moves := [
      [(0, 0, 1)],
      [(0, 1, 1)],
      [(0, 2, 1)],
      [(1, 0, 1)],
      [(1, 1, 1)],
      [(1, 2, 1)]] } := by decide +kernel

/-- Just above 2/3, it has no legal move. -/
theorem stuck : Example.Holds {
    values := [[1, 1, 1], [1, 1, 1]]
    divides := [[0], [1]]
    shares := [3/2, 3/2]
    rho := 67/100
    active := [0, 1]
    left := [1, 1, 1]
    moves := [] } := by decide +kernel

/-- Four of the five large indivisible pieces are paired, first with last. -/
theorem pairs : Parts.Holds {
    values := [12, 21, 15, 17, 22, 3, 16, 0, 9, 5, 18, 3]
    divides := [6, 8]
    share := 40
    rho := 2/3
    k := 3
    lemma2 := [[4, 0], [1, 2], [10, 3]]
    lemma3 := [[4, 1], [10, 2], [3, 6]] } := by decide +kernel

/-- With five large indivisible pieces and k = 2, the largest is left over. -/
theorem too_many : Parts.Holds {
    values := [7, 6, 6, 5, 5, 1]
    divides := [5]
    share := 12
    rho := 2/3
    k := 2
    lemma2 := [[1, 4], [2, 3]]
    lemma3 := [[0, 3], [1, 2]] } := by decide +kernel

end MMS.Angelic.Examples
