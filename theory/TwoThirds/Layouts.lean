import Basics

/-!
Conventions. Shares are scaled to 1, and a piece is special if it is worth more than 1/3.

The written proof keeps an agent's indivisible special pieces in bins of one or two. Any two special
pieces make an acceptable bundle, so it does not matter which piece shares a bin with which. A
layout only records the pieces that are paired and those that are alone, and counts each paired
piece as 1/2, which is its half of a full bin.
-/
namespace MMS.TwoThirds
open Classical

variable {F : Type} [OrderedField F] {n m : Nat}

/-- A lowered valuation w, the pieces M that are two to a bin, and the pieces Y that are alone. -/
structure Layout (F : Type) (m : Nat) where
  w : Fin m → F
  M : Fin m → Prop
  Y : Fin m → Prop

namespace Layout
variable (L : Layout F m)

def Special (j : Fin m) : Prop := 1 / 3 < L.w j

/-- The special pieces in no bin. -/
def S (j : Fin m) : Prop := L.Special j ∧ ¬ L.M j ∧ ¬ L.Y j

/-- What a piece counts towards the total T. -/
noncomputable def counted (j : Fin m) : F := if L.M j then 1 / 2 else L.w j

noncomputable def T : F := sum L.counted

/-- Twice the number U of bins in use. -/
noncomputable def halves : Nat := card L.M + 2 * card L.Y

/-- The layout is one for an agent who regards the items d as divisible. -/
structure Valid (d : Fin m → Bool) : Prop where
  nonneg : ∀ j, 0 ≤ L.w j
  paired : ∀ j, L.M j → 1 / 3 < L.w j
  alone : ∀ j, L.Y j → 1 / 3 < L.w j ∧ L.w j ≤ 1 ∧ ¬ L.M j
  covers : ∀ j, 1 / 3 < L.w j → L.M j ∨ L.Y j ∨ d j
  even : card L.M % 2 = 0

/-- The invariant of Lemma 1 with k active agents: T ≥ k and 3T - U ≥ 2k. -/
def Sound (d : Fin m → Bool) (k : Nat) : Prop :=
  L.Valid d ∧ k ≤ L.T ∧ 4 * (k : F) + L.halves ≤ 6 * L.T

/-- Take the pieces G out of their bins, and lower each to c. -/
noncomputable def lower (G : Fin m → Prop) (c : F) : Layout F m :=
  ⟨fun j => if G j then c else L.w j, fun j => L.M j ∧ ¬ G j, fun j => L.Y j ∧ ¬ G j⟩

variable {L} {d : Fin m → Bool} {c : F} {j : Fin m}

theorem T_lower (L : Layout F m) (G : Fin m → Prop) (c : F) :
    (L.lower G c).T + sumOn G L.counted = L.T + card G * c := by
  unfold T; termwise j
  by_cases G j <;> by_cases L.M j <;> simp [counted, lower, *] <;> grind

/-- Lower a piece that is in no bin. -/
theorem Valid.lower_free (h : L.Valid d) (free : ¬ L.M j ∧ ¬ L.Y j) (hc : 0 ≤ c ∧ c ≤ L.w j) :
    ∃ L' : Layout F m, L'.Valid d ∧ (∀ x, L'.w x ≤ L.w x) ∧ L'.w j = c ∧
      L'.halves = L.halves ∧ L'.T = L.T - L.w j + c := by
  obtain ⟨_, _, _, _, _⟩ := h
  have sameM : card (L.lower (· = j) c).M = card L.M := by pointwise [lower]
  have sameY : card (L.lower (· = j) c).Y = card L.Y := by pointwise [lower]
  have total := T_lower L (· = j) c
  rw [sumOn_eq, card_eq] at total
  refine ⟨L.lower (· = j) c, ⟨?_, ?_, ?_, ?_, by omega⟩, ?_, ?_, by grind [halves],
    by grind [counted]⟩ <;> grind [lower]

/-- Delete the bin of the piece j, and lower its contents to c. -/
theorem Valid.delete_bin (h : L.Valid d) (binned : L.M j ∨ L.Y j) (hc : 0 ≤ c ∧ c ≤ 1 / 3) :
    ∃ L' : Layout F m, L'.Valid d ∧ (∀ x, L'.w x ≤ L.w x) ∧ L'.w j = c ∧
      L'.halves + 2 = L.halves ∧ (L'.T = L.T - 1 + 2 * c ∨ L.Y j ∧ L'.T = L.T - L.w j + c) := by
  obtain ⟨_, _, _, _, even⟩ := h
  rcases binned with paired | alone
  · obtain ⟨j', paired', ne⟩ := exists_ne (P := L.M) (by have := card_pos paired; omega) j
    let G x := x = j ∨ x = j'
    have size : card G = 2 := by rw [card_insert (P := (· = j)) ne, card_eq]
    have hM : card (L.lower G c).M + card G = card L.M := by pointwise [lower]
    have hY : card (L.lower G c).Y = card L.Y := by pointwise [lower]
    have total := T_lower L G c
    rw [size, sumOn_insert (P := (· = j)) _ ne, sumOn_eq] at total
    refine ⟨L.lower G c, ⟨?_, ?_, ?_, ?_, by omega⟩, ?_, ?_, by unfold halves; omega,
      .inl (by grind [counted])⟩ <;> grind [lower]
  · have hM : card (L.lower (· = j) c).M = card L.M := by pointwise [lower]
    have hY : card L.Y = card (L.lower (· = j) c).Y + 1 := card_remove alone
    have total := T_lower L (· = j) c
    rw [sumOn_eq, card_eq] at total
    refine ⟨L.lower (· = j) c, ⟨?_, ?_, ?_, ?_, by omega⟩, ?_, ?_, by unfold halves; omega,
      .inr (by grind [counted])⟩ <;> grind [lower]

end Layout

/-- How much of its value an agent gets from the fraction x of a piece. -/
def usable (divisible : Bool) (x : F) : F := if divisible ∨ x = 1 then x else 0

/-- The pieces can be shared out so that each of the agents A gets 2/3 by her values `w i`. -/
def Serves (d : Fin n → Fin m → Bool) (w : Fin n → Fin m → F) (A : Fin n → Prop) : Prop :=
  ∃ x : Fin n → Fin m → F, (∀ i j, 0 ≤ x i j) ∧ (∀ j, sumOn A (x · j) ≤ 1) ∧
    ∀ i, A i → 2 / 3 ≤ ∑ j, usable (d i j) (x i j) * w i j

theorem usable_nonneg {x : F} (d : Bool) (h : 0 ≤ x) : 0 ≤ usable d x := by grind [usable]

/-- It is enough to serve the agents by lowered valuations. -/
theorem Serves.mono {d : Fin n → Fin m → Bool} {w w' : Fin n → Fin m → F} {A : Fin n → Prop}
    (h : Serves d w' A) (lowered : ∀ i, A i → ∀ j, w' i j ≤ w i j) : Serves d w A := by
  obtain ⟨x, nonneg, once, enough⟩ := h
  exact ⟨x, nonneg, once, fun i hi => Std.le_trans (enough i hi)
    (sum_le fun j => mul_le_mul_left (lowered i hi j) (usable_nonneg _ (nonneg i j)))⟩

/-- Choose something for each member of a set. -/
theorem choose_on {X Y : Type} [Nonempty Y] {A : X → Prop} {R : X → Y → Prop}
    (h : ∀ x, A x → ∃ y, R x y) : ∃ f : X → Y, ∀ x, A x → R x (f x) :=
  ⟨fun x => epsilon (R x), fun x hx => epsilon_spec (h x hx)⟩

instance : Nonempty (Layout F m) := ⟨⟨fun _ => 0, fun _ => False, fun _ => False⟩⟩

end MMS.TwoThirds
