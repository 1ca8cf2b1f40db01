import TwoThirds.NormalForm

/-! Section 3: choosing the cuts. -/
namespace MMS.TwoThirds
open Classical

variable {F : Type} [OrderedField F] {n m t : Nat} {I : Profile F n m}

/-- Cuts: their pieces C, their sharers, and the piece that each sharer cuts. -/
structure Cuts (I : Profile F n m) where
  C : Fin m → Prop
  sharer : Fin n → Prop
  cut : Fin n → Fin m
  mem : ∀ a, sharer a → C (cut a) ∧ (I.L a).S (cut a)
  two : ∀ e, C e → card (fun a => sharer a ∧ cut a = e) = 2

namespace Cuts
variable (σ : Cuts I)

/-- A system of size t. -/
def System (t : Nat) : Prop := card σ.C = t ∧ ∀ a, σ.sharer a → I.Eligible t a

def Watcher (t : Nat) (i : Fin n) : Prop := I.Eligible (t + 1) i ∧ ¬ σ.sharer i

def P (i : Fin n) (x : Fin m) : Prop := (I.L i).S x ∧ ¬ σ.C x

def Heavy (i : Fin n) (e : Fin m) : Prop :=
  (I.L i).S e ∧ ∃ x, σ.P i x ∧ 1 < (I.L i).w e + (I.L i).w x

def Crowded (t : Nat) (e : Fin m) : Prop :=
  ∃ i i', i ≠ i' ∧ σ.Watcher t i ∧ σ.Watcher t i' ∧ σ.Heavy i e ∧ σ.Heavy i' e

/-- The number of high sharers. -/
noncomputable def high (t : Nat) : Nat := card fun a => σ.sharer a ∧ I.Eligible (t + 1) a

/-- Being heavy outranks any size of S, since there are only m pieces. -/
noncomputable def rank (i : Fin n) (e : Fin m) : Nat :=
  card (I.L i).S + if σ.Heavy i e then m + 1 else 0

noncomputable def ranks : Nat := sumOn σ.sharer fun a => σ.rank a (σ.cut a)

/-- A system that maximises t, and then the number of high sharers. -/
structure Large (t : Nat) : Prop where
  system : σ.System t
  size : ∀ σ' : Cuts I, ¬ σ'.System (t + 1)
  high : ∀ σ' : Cuts I, σ'.System t → σ'.high t ≤ σ.high t

/-- And then the sum of the ranks. -/
structure Best (t : Nat) : Prop extends σ.Large t where
  ranks : ∀ σ' : Cuts I, σ'.Large t → σ'.ranks ≤ σ.ranks

theorem exists_best [Nonempty (Fin m)] (I : Profile F n m) : ∃ (σ : Cuts I) (t : Nat), σ.Best t := by
  obtain ⟨t, some, size⟩ := exists_greatest (fun t => ∃ σ : Cuts I, σ.System t) id m
    (fun _ ⟨σ, h, _⟩ => h ▸ card_le σ.C)
    ⟨0, ⟨fun _ => False, fun _ => False, fun _ => ofNonempty, by simp, by simp⟩,
      card_empty (by simp), by simp⟩
  obtain ⟨σ, system, most⟩ := exists_greatest _ (high · t) n (fun _ _ => card_le _) some
  obtain ⟨σ, large, best⟩ := exists_greatest (Large (I := I) · t) ranks
    (sum fun _ : Fin n => 2 * m + 1)
    (fun _ _ => sum_le fun a => by have := card_le (I.L a).S; grind [rank])
    ⟨σ, system, fun σ' h => Nat.not_succ_le_self t (size _ ⟨σ', h⟩), most⟩
  exact ⟨σ, t, large, best⟩

variable {σ} {a i i' : Fin n} {x : Fin m}

/-- The watcher i takes the place of the sharer a. If a were not high, that would be better. -/
theorem Large.swap (h : σ.Large t) (ha : σ.sharer a) (hi : σ.Watcher t i)
    (divides : (I.L i).S (σ.cut a)) :
    I.Eligible (t + 1) a ∧ ∃ σ' : Cuts I, σ'.Large t ∧ σ'.C = σ.C ∧
      (∀ g, σ'.sharer g ↔ σ.sharer g ∧ g ≠ a ∨ g = i) ∧
      ∀ g, σ'.cut g = if g = i then σ.cut a else σ.cut g := by
  obtain ⟨high_i, outside⟩ := hi
  let σ' : Cuts I := {
    C := σ.C
    sharer g := σ.sharer g ∧ g ≠ a ∨ g = i
    cut g := if g = i then σ.cut a else σ.cut g
    mem g := by have := σ.mem g; have := σ.mem a; grind
    two e he := by
      rw [← σ.two e he]
      by_cases same : σ.cut a = e
      · rw [card_remove (a := i) (by grind),
          card_remove (P := fun g => σ.sharer g ∧ σ.cut g = e) ⟨ha, same⟩]
        exact congrArg (· + 1) (card_congr (by grind))
      · exact card_congr (by grind) }
  have system : σ'.System t :=
    ⟨h.system.1, fun g hg => hg.elim (fun hg => h.system.2 g hg.1) (· ▸ high_i.pred)⟩
  have count : σ'.high t + sumOn (· = a) (if I.Eligible (t + 1) · then 1 else 0) =
      σ.high t + card (· = i) := by simp only [Cuts.high, σ']; pointwise
  rw [sumOn_eq, card_eq] at count
  have no_better := h.high σ' system
  have high_a : I.Eligible (t + 1) a := by grind
  rw [if_pos high_a] at count
  exact ⟨high_a, σ', ⟨system, h.size, fun τ hτ => by have := h.high τ hτ; omega⟩, rfl,
    fun _ => .rfl, fun _ => rfl⟩

/-- Lemma 3(1). -/
theorem Best.lemma_3_1 (h : σ.Best t) (ha : σ.sharer a) (hi : σ.Watcher t i)
    (heavy : σ.Heavy i (σ.cut a)) :
    I.Eligible (t + 1) a ∧ σ.Heavy a (σ.cut a) ∧ card (I.L i).S ≤ card (I.L a).S := by
  obtain ⟨high, σ', large, same, sharers, cuts⟩ := h.swap ha hi heavy.1
  have no_better := h.ranks σ' large
  have rank_eq : σ'.rank = σ.rank := by funext g e; unfold rank Heavy P; rw [same]
  have outside := hi.2
  have count : σ'.ranks + sumOn (· = a) (σ.rank · (σ.cut a)) =
      σ.ranks + sumOn (· = i) (σ.rank · (σ.cut a)) := by
    simp only [Cuts.ranks, rank_eq]; pointwise
  rw [sumOn_eq, sumOn_eq] at count
  have := card_le (I.L a).S
  grind [rank]

/-- Add the cut x with the sharers i and i'. -/
def add (σ : Cuts I) (ne : i ≠ i') (hi : ¬ σ.sharer i ∧ σ.P i x)
    (hi' : ¬ σ.sharer i' ∧ σ.P i' x) : Cuts I where
  C e := σ.C e ∨ e = x
  sharer g := σ.sharer g ∨ g = i ∨ g = i'
  cut g := if g = i ∨ g = i' then x else σ.cut g
  mem g := by have := σ.mem g; grind [P]
  two e he := by
    have := σ.mem
    rcases he with old | rfl
    · rw [← σ.two e old]; exact card_congr (by grind [P])
    · rw [card_congr (Q := fun g => g = i' ∨ g = i) (by grind [P]),
        card_insert (P := (· = i')) ne, card_eq]

/-- Delete the cut x. -/
def delete (σ : Cuts I) (x : Fin m) : Cuts I where
  C e := σ.C e ∧ e ≠ x
  sharer g := σ.sharer g ∧ σ.cut g ≠ x
  cut := σ.cut
  mem g := by have := σ.mem g; grind
  two e he := by rw [← σ.two e he.1]; exact card_congr (by grind)

/-- Lemma 3(2) for two watchers: they could make a cut of their own. -/
theorem Large.watchers_disjoint (h : σ.Large t) (hi : σ.Watcher t i) (hi' : σ.Watcher t i')
    (hx : σ.P i x) (hx' : σ.P i' x) : i = i' := byContradiction fun ne => by
  obtain ⟨τ, hC, sharers⟩ : ∃ τ : Cuts I, card τ.C = card σ.C + 1 ∧
      ∀ g, τ.sharer g ↔ σ.sharer g ∨ g = i ∨ g = i' :=
    ⟨σ.add ne ⟨hi.2, hx⟩ ⟨hi'.2, hx'⟩, card_insert hx.2, fun _ => .rfl⟩
  obtain ⟨size, eligible⟩ := h.system
  obtain ⟨a, ha, low⟩ : ∃ a, τ.sharer a ∧ ¬ I.Eligible (t + 1) a :=
    byContradiction fun no => h.size τ ⟨by omega, by grind⟩
  have smaller : card τ.C = card (τ.delete (τ.cut a)).C + 1 := card_remove (τ.mem a ha).1
  have no_better := h.high (τ.delete (τ.cut a)) ⟨by omega, fun g hg => by
    have := hi.1.pred; have := hi'.1.pred; have := hg.1; grind⟩
  have count : σ.high t + card (· = i) + card (· = i') + card (· = a) ≤
      (τ.delete (τ.cut a)).high t + card fun g => τ.sharer g ∧ τ.cut g = τ.cut a := by
    obtain ⟨_, _⟩ := hi; obtain ⟨_, _⟩ := hi'
    simp only [Cuts.high, delete]; termwise g; have := sharers g; clear sharers eligible
    grind (splits := 20)
  rw [card_eq, card_eq, card_eq, τ.two _ (τ.mem a ha).1] at count
  omega

/-- The agents whose sets P are disjoint: watchers, and sharers of crowded cuts. -/
def Private (σ : Cuts I) (t : Nat) (g : Fin n) : Prop :=
  σ.Watcher t g ∨ σ.sharer g ∧ σ.Crowded t (σ.cut g)

theorem Crowded.other {e} (h : σ.Crowded t e) (g : Fin n) :
    ∃ i, i ≠ g ∧ σ.Watcher t i ∧ σ.Heavy i e := by
  obtain ⟨i, i', _⟩ := h; grind

/-- Lemma 3(2). Swap each of the two agents who is a sharer for a watcher. -/
theorem Best.lemma_3_2 {g g'} (h : σ.Best t) (hg : σ.Private t g) (hg' : σ.Private t g')
    (hx : σ.P g x) (hx' : σ.P g' x) : g = g' := byContradiction fun ne => by
  -- After the first swap, at most one of the old watchers is taken or is g.
  obtain ⟨σ₁, taken, large₁, same₁, watcher₁, watchers, sharers⟩ : ∃ (σ₁ : Cuts I) (taken : Fin n),
      σ₁.Large t ∧ σ₁.C = σ.C ∧ σ₁.Watcher t g ∧
      (∀ i, σ.Watcher t i → i ≠ taken → σ₁.Watcher t i ∧ i ≠ g) ∧ taken ≠ g' ∧
      (σ.sharer g' → σ₁.sharer g' ∧ σ₁.cut g' = σ.cut g') := by
    rcases hg with watcher | ⟨sharer, crowded⟩
    · exact ⟨σ, g, h.toLarge, rfl, by grind⟩
    · obtain ⟨i, _, hi, heavy⟩ := crowded.other g'
      obtain ⟨_, σ₁, large, same, _, _⟩ := h.swap sharer hi heavy.1
      exact ⟨σ₁, i, large, same, by unfold Watcher at *; clear hg'; grind⟩
  obtain ⟨σ₂, large₂, same₂, watcher₂, watcher₂'⟩ :
      ∃ σ₂ : Cuts I, σ₂.Large t ∧ σ₂.C = σ.C ∧ σ₂.Watcher t g ∧ σ₂.Watcher t g' := by
    rcases hg' with watcher | ⟨sharer, crowded⟩
    · exact ⟨σ₁, large₁, same₁, by grind⟩
    · obtain ⟨i, other, hi, heavy⟩ := crowded.other taken
      obtain ⟨sharer₁, cut₁⟩ := sharers.2 sharer
      obtain ⟨hi₁, _⟩ := watchers i hi other
      obtain ⟨_, σ₂, large, same, _, _⟩ := large₁.swap sharer₁ hi₁ (cut₁ ▸ heavy.1)
      exact ⟨σ₂, large, same.trans same₁, by unfold Watcher at *; clear hg; grind⟩
  exact ne (large₂.watchers_disjoint (x := x) watcher₂ watcher₂'
    (by rwa [P, same₂]) (by rwa [P, same₂]))

end Cuts
end MMS.TwoThirds
