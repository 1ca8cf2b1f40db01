/-
The definitions and the statements. This file is all that a reader has to trust: it imports
nothing but Lean's own library, and Lean checks the proofs of its statements in Theorems.lean.

How to read it. `Fin m` is the set {0, ..., m - 1}. `f x` is f(x), and `f : A → B → C` is a
function of two arguments. Between statements, `→` is "implies". `def N (x : A) : B := ...`
defines N(x), a member of B; if B is `Prop`, then N(x) is a statement. A `structure` is a tuple
with named parts, and `v.value` is the part of v called `value`.

The existence theorem needs only the first two sections. The rest defines the paper's algorithm.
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

/-! ## The divider's two procedures

Piece j is worth `w j` to the divider, whose share is 1, and k agents are active. A part is a list
of pieces. `[]` is the empty list, `j :: P` is j followed by P, and `++` joins lists. `P.take k` is
the first k members of P, and `P.drop k` is the rest. `P.filter (w · > 0)` keeps those j with
w(j) > 0. A difference of natural numbers stops at 0. -/

/-- The sum of w over a list. -/
def total {A : Type} (w : A → F) (P : List A) : F := (P.map w).sum

/-- Sorts pieces by falling worth. Equal ones keep their order. -/
def rank (w : Fin m → F) : List (Fin m) → List (Fin m)
  | [] => []
  | j :: others => (rank w others).filter (w · > w j) ++ j :: (rank w others).filter (w · ≤ w j)

/-- The pieces that she values, by falling worth, ties by item index. -/
def pieces (w : Fin m → F) : List (Fin m) := rank w ((List.finRange m).filter (w · > 0))

/-- Gives piece j to the first of the least valuable parts, if that is still below ρ. -/
def place (w : Fin m → F) (ρ : F) (j : Fin m) : List (List (Fin m)) → List (List (Fin m))
  | [] => []
  | P :: others =>
    if total w P < ρ ∧ ∀ Q ∈ others, total w P ≤ total w Q then (P ++ [j]) :: others
    else P :: place w ρ j others

/-- Places the pieces of a list, one after the other. -/
def fill (w : Fin m → F) (ρ : F) (parts : List (List (Fin m))) : List (Fin m) → List (List (Fin m))
  | [] => parts
  | j :: rest => fill w ρ (place w ρ j parts) rest

/-- k parts from the at most 2k pieces V. The first 2k - |V| of them each start a part, and the
others are paired, first with last. -/
def startParts (V : List (Fin m)) (k : Nat) : List (List (Fin m)) :=
  let alone := V.take (2 * k - V.length)
  let paired := V.drop (2 * k - V.length)
  let half := paired.length / 2
  alone.map ([·]) ++ List.zipWith ([·, ·]) (paired.take half) (paired.drop half).reverse ++
    List.replicate (k - V.length) []

/-- The procedure of the paper's Lemma 2. V is her indivisible pieces above 1 - ρ, or the 2k
smallest of them. -/
def lemma2 (w : Fin m → F) (divisible : Fin m → Bool) (ρ : F) (k : Nat) : List (List (Fin m)) :=
  let large := (pieces w).filter fun j => ¬ divisible j ∧ w j > 1 - ρ
  let V := large.drop (large.length - 2 * k)
  fill w ρ (startParts V k) (
    (pieces w).filter (fun j => ¬ divisible j ∧ j ∉ V) ++
    (pieces w).filter (fun j => divisible j ∧ w j ≤ 1 - ρ) ++
    (pieces w).filter (fun j => divisible j ∧ w j > 1 - ρ))

/-- The procedure of the paper's Lemma 3. The first part starts with her two largest pieces, as far
as they are above 1/2. -/
def lemma3 (w : Fin m → F) (ρ : F) (k : Nat) : List (List (Fin m)) :=
  let first := ((pieces w).take 2).takeWhile (2 * w · > 1)
  fill w ρ (first :: List.replicate (k - 1) []) ((pieces w).drop first.length)

/-! ## The four steps -/

/-- The agents' valuations, their shares, and the ratio that makes a bundle acceptable. -/
structure Game (F : Type) [OrderedField F] (n m : Nat) where
  v : Fin n → Valuation F m
  μ : Fin n → F
  ρ : F

/-- Who is active, and the fraction left of each item. A piece is all that is left of one item. -/
structure State (F : Type) (n m : Nat) where
  active : Fin n → Bool
  left : Fin m → F

/-- A move is a list of triples: an agent, an item, and the fraction of it that she receives. -/
abbrev Move (F : Type) (n m : Nat) := List (Fin n × Fin m × F)

variable (g : Game F n m) (s : State F n m)

/-- Agents whose share is 0 leave before the first step. -/
def Game.start : State F n m := { active := fun i => g.μ i ≠ 0, left := fun _ => 1 }

/-- Everyone who receives something leaves. -/
def State.after (move : Move F n m) : State F n m where
  active i := s.active i ∧ ∀ triple ∈ move, triple.1 ≠ i
  left j := s.left j - total (fun (_, item, fraction) => if item = j then fraction else 0) move

/-- The number of active agents. -/
def State.k : Nat := ∑ i, if s.active i then 1 else 0

/-- The move in which each agent i takes the pieces `B i`. -/
def State.hand (B : Fin n → List (Fin m)) : Move F n m :=
  (List.finRange n).flatMap fun i => (B i).map fun j => (i, j, s.left j)

/-- The value to agent i of the whole item j, and of the piece j, scaled so that her share is 1. -/
def Game.value (i : Fin n) (j : Fin m) : F := (g.v i).value j / g.μ i
def Game.worth (i : Fin n) (j : Fin m) : F := (g.v i).piece j (s.left j) / g.μ i

/-- Step 1. Of the agents who accept a piece e, one who needs the least of it takes just that. -/
def OneAgent (move : Move F n m) : Prop := ∃ e a,
  let Accepts i := s.active i ∧ g.ρ ≤ g.worth s i e
  let need i := if (g.v i).divisible e then g.ρ / g.value i e else 1
  Accepts a ∧ (∀ i, Accepts i → need a ≤ need i) ∧ move = [(a, e, need a)]

/-- Step 2. Agents a and b take the pieces x and y, and just enough of a third piece e. No two
agents would need less of e with x and y. (As there is no step 1, every need is positive.) -/
def TwoAgent (move : Move F n m) : Prop := ∃ e x y a b,
  let Shares i := s.active i ∧ (g.v i).divisible e ∧ 0 < g.value i e
  let need i j := (g.ρ - g.worth s i j) / g.value i e
  (x ≠ y ∧ x ≠ e ∧ y ≠ e ∧ 0 < s.left x ∧ 0 < s.left y) ∧ (a ≠ b ∧ Shares a ∧ Shares b) ∧
  need a x + need b y ≤ s.left e ∧
  (∀ i j, i ≠ j → Shares i → Shares j → need a x + need b y ≤ need i x + need j y) ∧
  move = [(a, x, s.left x), (a, e, need a x), (b, y, s.left y), (b, e, need b y)]

/-- B matches some active agents i to distinct parts `B i` that they accept, and nobody who stays
accepts a part that is taken. `B i` is empty if i is not matched. -/
def EnvyFree (parts : List (List (Fin m))) (B : Fin n → List (Fin m)) : Prop :=
  ∀ i, B i ≠ [] → s.active i ∧ B i ∈ parts ∧ g.ρ ≤ total (g.worth s i) (B i) ∧
    ∀ j, j ≠ i → B j ≠ B i ∧ (s.active j → B j = [] → total (g.worth s j) (B i) < g.ρ)

/-- The number of matched agents. -/
def matched (B : Fin n → List (Fin m)) : Nat := ∑ i, if B i = [] then 0 else 1

/-- Step 3. One of the procedures gives a divider d only acceptable parts, and a maximum envy-free
matching leaves. -/
def Divide (move : Move F n m) : Prop := ∃ d, s.active d ∧
  ∃ parts ∈ [lemma2 (g.worth s d) (g.v d).divisible g.ρ s.k, lemma3 (g.worth s d) g.ρ s.k],
    (∀ P ∈ parts, g.ρ ≤ total (g.worth s d) P) ∧
    ∃ B, EnvyFree g s parts B ∧ (∀ B', EnvyFree g s parts B' → matched B' ≤ matched B) ∧
      move = s.hand B

/-- Step 4. Every active agent takes two pieces that are special for her. -/
def TwoMatching (move : Move F n m) : Prop := ∃ B : Fin n → List (Fin m),
  let Special (w : F) := 1 - g.ρ < w ∧ w < g.ρ ∧ g.ρ ≤ 2 * w
  (∀ i, if s.active i then ∃ x y, x ≠ y ∧ B i = [x, y] else B i = []) ∧
  (∀ i, ∀ j ∈ B i, Special (g.worth s i j) ∧ ∀ i', j ∈ B i' → i' = i) ∧ move = s.hand B

/-- The angel takes step 4 whenever it applies; else step 1; else step 2 or 3, as she likes. -/
def Legal (move : Move F n m) : Prop :=
  TwoMatching g s move ∨ (¬ ∃ other, TwoMatching g s other) ∧
    (OneAgent g s move ∨ (¬ ∃ other, OneAgent g s other) ∧ (TwoAgent g s move ∨ Divide g s move))

/-- From the state s, these moves are legal one after the other, and leave nobody active. -/
def Serves (s : State F n m) : List (Move F n m) → Prop
  | [] => s.k = 0
  | move :: rest => 0 < s.k ∧ Legal g s move ∧ Serves (s.after move) rest

/-- For every ρ up to 2/3, every instance has a served angelic run. -/
def AngelicServes : Prop :=
  ∀ (F : Type) [OrderedField F] (n m : Nat) (g : Game F n m),
    (∀ i, IsMMS (g.v i) n (g.μ i)) → 0 < g.ρ → g.ρ ≤ 2 / 3 → ∃ moves, Serves g g.start moves

/-- The fraction of item j that agent i receives in a move, or in several that are joined. -/
def received (move : Move F n m) (i : Fin n) (j : Fin m) : F :=
  total (fun (agent, item, fraction) => if agent = i ∧ item = j then fraction else 0) move

/-- The steps allow nothing unfair: a served run hands out a feasible ρ-MMS allocation. -/
def ServedIsFair : Prop :=
  ∀ (F : Type) [OrderedField F] (n m : Nat) (g : Game F n m) (moves : List (Move F n m)),
    (∀ i, IsMMS (g.v i) n (g.μ i)) → 0 < g.ρ → Serves g g.start moves →
    Feasible (received moves.flatten) ∧ ∀ i, g.ρ * g.μ i ≤ (g.v i).worth (received moves.flatten i)

end MMS
