import Angelic.States

/-! The legal moves of a state as a list, so that Lean can compute them for the examples. Each
list is assembled along the definition of its step, together with the proof that it is right. -/
namespace MMS.Angelic

variable {F : Type} [OrderedField F] {n m : Nat} {A B : Type}

/-- A list of exactly the objects with the property P. -/
structure Listing (P : A → Prop) where
  list : List A
  mem : ∀ x, x ∈ list ↔ P x

namespace Listing
variable {P Q : A → Prop} {p : Prop}

def one {a : A} : Listing (· = a) := ⟨[a], by simp⟩

def guard [Decidable p] (l : Listing P) : Listing fun x => p ∧ P x :=
  ⟨if p then l.list else [], fun x => by split <;> simp [*, l.mem]⟩

/-- The same listing, with no search unless a necessary condition holds. -/
def provided (p : Prop) [Decidable p] (h : ∀ x, P x → p) (l : Listing P) : Listing P :=
  ⟨if p then l.list else [], fun x => by split; exact l.mem x; simpa using mt (h x) ‹_›⟩

def or (l : Listing P) (l' : Listing Q) : Listing fun x => P x ∨ Q x :=
  ⟨l.list ++ l'.list, by simp [l.mem, l'.mem]⟩

def bind {R : A → B → Prop} (l : Listing P) (f : ∀ a, Listing (R a)) :
    Listing fun x => ∃ a, P a ∧ R a x :=
  ⟨l.list.flatMap fun a => (f a).list, by simp [l.mem, Listing.mem]⟩

def fin {R : Fin n → B → Prop} (f : ∀ a, Listing (R a)) : Listing fun x => ∃ a, R a x :=
  ⟨(List.finRange n).flatMap fun a => (f a).list, by simp [Listing.mem]⟩

def congr (l : Listing P) (h : ∀ x, P x ↔ Q x) : Listing Q :=
  ⟨l.list, fun x => (l.mem x).trans (h x)⟩

@[instance_reducible] def all (l : Listing P) [DecidablePred Q] : Decidable (∀ x, P x → Q x) :=
  decidable_of_iff (∀ x ∈ l.list, Q x) (by simp only [l.mem])

@[instance_reducible] def none (l : Listing P) : Decidable (¬ ∃ x, P x) :=
  decidable_of_iff (l.list = []) (by simp [List.eq_nil_iff_forall_not_mem, l.mem])

end Listing

/-- Every way to choose a member of each of n lists. -/
def choices : {n : Nat} → (Fin n → List A) → List (Fin n → A)
  | 0, _ => [Fin.elim0]
  | _ + 1, options => (options 0).flatMap fun a =>
    (choices fun i => options i.succ).map fun rest i => if h : i = 0 then a else rest (i.pred h)

theorem mem_choices {options : Fin n → List A} {f : Fin n → A} :
    f ∈ choices options ↔ ∀ i, f i ∈ options i := by
  induction n with
  | zero => exact ⟨fun _ i => i.elim0, fun _ => List.mem_singleton.2 (funext fun i => i.elim0)⟩
  | succ n ih =>
    simp only [choices, List.mem_flatMap, List.mem_map, ih]
    refine ⟨fun ⟨a, ha, rest, h, eq⟩ i => ?_,
      fun h => ⟨f 0, h 0, fun i => f i.succ, fun _ => h _, ?_⟩⟩
    · subst eq; cases i using Fin.cases <;> simp [*, Fin.succ_ne_zero]
    · funext i; split <;> simp [*]

/-- A listing of the choices with a property that implies being one of them. -/
def Listing.among {P : (Fin n → A) → Prop} [DecidablePred P] (options : Fin n → List A)
    (h : ∀ f, P f → ∀ i, f i ∈ options i) : Listing P :=
  ⟨(choices options).filter (P ·), fun f => by simpa [mem_choices] using h f⟩

variable (g : Game F n m) (s : State F n m)

def oneAgentMoves : Listing (OneAgent g s) := .fin fun _ => .fin fun _ => .guard (.guard .one)

def twoAgentMoves : Listing (TwoAgent g s) :=
  .fin fun e => .provided (∃ a b, a ≠ b ∧ (g.v a).divisible e ∧ (g.v b).divisible e)
    (fun _ ⟨_, _, a, b, _, ⟨ne, ha, hb⟩, _⟩ => ⟨a, b, ne, ha.2.1, hb.2.1⟩) <|
    .fin fun _ => .fin fun _ => .fin fun _ => .fin fun _ => .guard (.guard (.guard (.guard .one)))

instance {parts B} : Decidable (EnvyFree g s parts B) := by unfold EnvyFree; infer_instance

def matchings (parts : List (List (Fin m))) : Listing (EnvyFree g s parts) :=
  .among (fun i => [] :: parts.filter fun P => s.active i ∧ g.ρ ≤ total (g.worth s i) P)
    fun B h i => if empty : B i = [] then by simp [empty] else by simp [h i empty]

def divideMoves : Listing (Divide g s) :=
  .fin fun _ => .guard <| .bind ⟨_, fun _ => Iff.rfl⟩ fun parts => .guard <|
    .bind (matchings g s parts) fun _ => @Listing.guard _ _ _ (matchings g s parts).all .one

theorem enough_items (move : Move F n m) (h : TwoMatching g s move) : 2 * s.k ≤ m := by
  obtain ⟨B, two, apart, -⟩ := h
  have union := sumOn_union (s.active ·) (fun i j => j ∈ B i) (fun _ => 1)
    fun i i' j _ _ h h' => (apart i' j h').2 i h
  refine Nat.le_trans ?_ (Nat.le_trans (Nat.le_of_eq union) (card_le _))
  rw [State.k, mul_sum]
  refine sum_le fun i => ?_
  have two := two i
  split at two
  next active =>
    obtain ⟨x, y, ne, eq⟩ := two
    simpa [active, card] using two_le_card (P := (· ∈ B i)) (by simp [eq]) (by simp [eq]) ne
  next gone => simp [gone]

def twoMatchingMoves : Listing (TwoMatching g s) := .provided _ (enough_items g s) <|
  let Special i j := 1 - g.ρ < g.worth s i j ∧ g.worth s i j < g.ρ ∧ g.ρ ≤ 2 * g.worth s i j
  let special i := (List.finRange m).filter (Special i ·)
  let pairs i := (special i).flatMap fun x => ((special i).filter (x ≠ ·)).map ([x, ·])
  let valid := Listing.among
    (P := fun B => (∀ i, if s.active i then ∃ x y, x ≠ y ∧ B i = [x, y] else B i = []) ∧
      ∀ i, ∀ j ∈ B i, Special i j ∧ ∀ i', j ∈ B i' → i' = i)
    (fun i => if s.active i then pairs i else [[]]) fun B h i => by
      have two := h.1 i
      split at two
      next active =>
        obtain ⟨x, y, ne, eq⟩ := two
        have hx := (h.2 i x (by simp [eq])).1; have hy := (h.2 i y (by simp [eq])).1
        simp [active, pairs, special, eq, hx, hy, ne]
      next gone => simp [gone, two]
  (valid.bind fun B => .one (a := s.hand B)).congr fun _ => exists_congr fun _ => and_assoc

def legalMoves : Listing (Legal g s) :=
  (twoMatchingMoves g s).or <| @Listing.guard _ _ _ (twoMatchingMoves g s).none <|
    (oneAgentMoves g s).or <| @Listing.guard _ _ _ (oneAgentMoves g s).none <|
      (twoAgentMoves g s).or (divideMoves g s)

end MMS.Angelic
