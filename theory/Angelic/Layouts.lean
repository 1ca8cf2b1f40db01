import Basics

/-! Section 0: layouts, and what a loss costs them.

One agent is fixed. Her share is 1, the pieces are worth `w` to her, and she divides those in `div`.
A piece is special if it is worth more than t. For ρ > 1/2, t = 1 - ρ is the unit of the written
proof, so its A, B, γ and 1 are here ρ, 1, 1 - 2t and t.

No valuation is lowered. Instead an indivisible special piece counts as t, and its excess over t
counts only in a bin, up to the bin's room of 1 - 2t. What a bin leaves of that room is its deficit.
-/
namespace MMS.Angelic
open Classical

/-- `pointwise`, for the goals on which `grind` needs each `if` taken apart first. -/
macro "casewise" : tactic => `(tactic| (termwise j; (repeat' split) <;> grind))

variable {F : Type} [OrderedField F] {n m : Nat}

noncomputable def excess (t : F) (div : Fin m → Prop) (w : Fin m → F) (j : Fin m) : F :=
  if ¬ div j ∧ t < w j then w j - t else 0

noncomputable def deficit (t x : F) : F := if x < 1 - 2 * t then 1 - 2 * t - x else 0

/-- The bin, if any, of each piece. -/
abbrev Bins (n m : Nat) := Fin m → Option (Fin n)

def AtMostTwo (bin : Bins n m) : Prop := ∀ b, card (bin · = some b) ≤ 2

noncomputable def content (x : Fin m → F) (bin : Bins n m) (b : Fin n) : F :=
  sumOn (bin · = some b) x

/-- The total deficit of the bins L. The pieces in other bins count as being in none. -/
noncomputable def deficits (t : F) (x : Fin m → F) (L : Fin n → Prop) (bin : Bins n m) : F :=
  sumOn L fun b => deficit t (content x bin b)

/-- She has a layout with U or more of the n bins, whose T - γU is at least σ. -/
def Layout (n : Nat) (t : F) (div : Fin m → Prop) (w : Fin m → F) (U : Nat) (σ : F) : Prop :=
  ∃ (L : Fin n → Prop) (bin : Bins n m), AtMostTwo bin ∧ U ≤ card L ∧
    σ + sum (excess t div w) + deficits t (excess t div w) L bin ≤ sum w

def Sound (n : Nat) (t : F) (div : Fin m → Prop) (w : Fin m → F) (k : Nat) : Prop :=
  Layout n t div w k (2 * t * k)

def Rich (t : F) (w : Fin m → F) (k : Nat) : Prop := 2 * k ≤ card (t < w ·)

variable {t σ σ' : F} {div : Fin m → Prop} {w w' x : Fin m → F} {U U' k : Nat}
variable {L : Fin n → Prop} {bin : Bins n m}

theorem excess_nonneg (j : Fin m) : 0 ≤ excess t div w j := by grind [excess]

theorem deficit_nonneg (t x : F) : 0 ≤ deficit t x := by grind [deficit]

theorem sumOn_content (L : Fin n → Prop) (bin : Bins n m) (x : Fin m → F) :
    sumOn L (content x bin) = sumOn (fun j => ∃ b, L b ∧ bin j = some b) x :=
  sumOn_union L (fun b j => bin j = some b) x (by grind)

theorem sumOn_content_le (L : Fin n → Prop) (bin : Bins n m) (hx : ∀ j, 0 ≤ x j) :
    sumOn L (content x bin) ≤ sum x := by
  rw [sumOn_content]; casewise

theorem deficits_mono {L' : Fin n → Prop} (h : ∀ b, L' b → L b) :
    deficits t x L' bin ≤ deficits t x L bin := sumOn_mono (fun _ => deficit_nonneg _ _) h

theorem Layout.mono (h : Layout n t div w U σ) (hU : U' ≤ U) (hσ : σ' ≤ σ) :
    Layout n t div w U' σ' := by
  obtain ⟨L, bin, two, size, value⟩ := h
  exact ⟨L, bin, two, by omega, by grind⟩

/-- (L1) Spare bins may be deleted. -/
theorem Layout.exact (h : Layout n t div w U σ) :
    ∃ (L : Fin n → Prop) (bin : Bins n m), AtMostTwo bin ∧ card L = U ∧
      σ + sum (excess t div w) + deficits t (excess t div w) L bin ≤ sum w := by
  obtain ⟨L, bin, two, size, value⟩ := h
  obtain ⟨L', sub, size⟩ := exists_subset U size
  have := deficits_mono (t := t) (x := excess t div w) (bin := bin) sub
  exact ⟨L', bin, two, size, by grind⟩

/-- If she keeps her bins, a loss costs her no more than its worth. -/
theorem Layout.lose (h : Layout n t div w U σ) (loss : Fin m → F) (nonneg : ∀ j, 0 ≤ loss j)
    (hw : ∀ j, w j ≤ w' j + loss j) : Layout n t div w' U (σ - sum loss) := by
  obtain ⟨L, bin, two, size, value⟩ := h
  obtain ⟨fall, hf⟩ : ∃ fall : Fin m → F, ∀ j, 0 ≤ fall j ∧
      excess t div w j ≤ excess t div w' j + fall j ∧
      w j + excess t div w' j + fall j ≤ w' j + loss j + excess t div w j :=
    ⟨fun j => if excess t div w j ≤ excess t div w' j then 0
      else excess t div w j - excess t div w' j, fun j => by
        have := hw j; have := nonneg j; simp only [excess]; grind⟩
  have each (b) : deficit t (content (excess t div w') bin b) ≤
      deficit t (content (excess t div w) bin b) + content fall bin b := by
    have : 0 ≤ content fall bin b := sumOn_nonneg fun j _ => (hf j).1
    have : content (excess t div w) bin b ≤
        content (excess t div w') bin b + content fall bin b := by unfold content; pointwise
    grind [deficit]
  have : deficits t (excess t div w') L bin ≤
      deficits t (excess t div w) L bin + sumOn L (content fall bin) := by
    unfold deficits; pointwise
  have := sumOn_content_le L bin fun j => (hf j).1
  have : sum w + sum (excess t div w') + sum fall ≤ sum w' + sum loss + sum (excess t div w) := by
    pointwise
  exact ⟨L, bin, two, size, by grind⟩

/-- (L2) A piece that is small or indivisible costs her at most t and one bin. -/
theorem Layout.drop (h : Layout n t div w (U + 1) σ) (ht : 0 ≤ t) {e : Fin m}
    (he : ¬ (div e ∧ t < w e)) :
    Layout n t div (fun j => if j = e then 0 else w j) U (σ - t) := by
  obtain ⟨L, bin, two, size, value⟩ := h
  refine ⟨fun b => L b ∧ bin e ≠ some b, bin, two, ?_, ?_⟩
  · have : card (fun b => bin e = some b) ≤ 1 := card_le_one (by grind)
    have : card L ≤ card (fun b => L b ∧ bin e ≠ some b) + card (fun b => bin e = some b) := by
      pointwise
    omega
  · generalize hw' : (fun j => if j = e then 0 else w j) = w'
    have hw' (j) : w' j = if j = e then 0 else w j := by rw [← hw']
    have same (b) (hb : bin e ≠ some b) :
        content (excess t div w') bin b = content (excess t div w) bin b := by
      unfold content; pointwise [excess]
    have : deficits t (excess t div w') (fun b => L b ∧ bin e ≠ some b) bin ≤
        deficits t (excess t div w) L bin := by unfold deficits; pointwise [deficit_nonneg]
    have : sum w + sum (excess t div w') ≤
        sum w' + sum (excess t div w) + sumOn (· = e) fun _ => t := by pointwise [excess]
    rw [sumOn_eq] at this
    grind

/-- If prices on the pieces bring every possible bin up to a level, they bound a layout. -/
theorem Layout.priced (h : Layout n t div w U σ) (price : Fin m → F) (level : F)
    (nonneg : ∀ j, 0 ≤ price j)
    (hp : ∀ X, level ≤ deficit t (sumOn X (excess t div w)) + sumOn X price) :
    σ + U * level + sum (excess t div w) ≤ sum w + sum price := by
  obtain ⟨L, bin, -, rfl, value⟩ := h.exact
  have each (b) : level ≤ deficit t (content (excess t div w) bin b) + content price bin b := hp _
  have : card L * level ≤ deficits t (excess t div w) L bin + sumOn L (content price bin) := by
    unfold deficits; casewise
  have := sumOn_content_le L bin nonneg
  grind

theorem Sound.enough (h : Sound n t div w k) : k ≤ sum w := by
  have := h.priced (excess t div w) (1 - 2 * t) excess_nonneg (by grind [deficit])
  grind

end MMS.Angelic
