import TwoThirds.Layouts

/-! Section 2: the normal form. Lemma 2 serves only the running time, and is left out. -/
namespace MMS.TwoThirds
open Classical Layout

variable {F : Type} [OrderedField F] {n m N t : Nat} {L : Layout F m} {d : Fin m → Bool}

/-- A layout with at most N bins and T ≥ N, in which no piece of S fits into a bin. -/
structure Layout.Normal (L : Layout F m) (d : Fin m → Bool) (N : Nat) : Prop extends L.Valid d where
  quiet : ∀ j, L.w j < 2 / 3
  total : N ≤ L.T
  bins : L.halves ≤ 2 * N
  no_empty_bin : ∀ e, L.S e → L.halves = 2 * N
  N2 : ∀ x e, L.Y x → L.S e → 1 < L.w x + L.w e

/-- The end of Lemma 1: delete bins until N are left. -/
theorem Layout.Sound.few_bins (h : L.Sound d N) (quiet : ∀ j, L.w j < 2 / 3) :
    ∃ L' : Layout F m, (∀ j, L'.w j ≤ L.w j) ∧ L'.Valid d ∧ N ≤ L'.T ∧ L'.halves ≤ 2 * N := by
  obtain ⟨L', ⟨lowered, valid, total, surplus⟩, fewest⟩ := exists_least
    (fun L' : Layout F m => (∀ j, L'.w j ≤ L.w j) ∧ L'.Sound d N) halves ⟨L, by grind, h⟩
  refine ⟨L', lowered, valid, total, byContradiction fun many => ?_⟩
  have even := valid.even
  obtain ⟨j, binned⟩ : ∃ j, L'.M j ∨ L'.Y j := byContradiction fun no => by
    rw [halves, card_empty (by grind), card_empty (by grind)] at many; omega
  obtain ⟨L'', valid', lowered', _, bins, _⟩ := valid.delete_bin (c := 1 / 3) binned (by grind)
  have := lift_eq F _ _ bins
  have := lift_le F (2 * N + 2) L'.halves (by unfold halves at *; omega)
  have := fewest L'' ⟨fun j => Std.le_trans (lowered' j) (lowered j), valid', by
    have := quiet j; have := lowered j; clear fewest; grind⟩
  omega

theorem Layout.Sound.normal (h : L.Sound d N) (quiet : ∀ j, L.w j < 2 / 3) :
    ∃ L' : Layout F m, (∀ j, L'.w j ≤ L.w j) ∧ L'.Normal d N := by
  -- Put as many pieces as possible in bins.
  obtain ⟨L', ⟨lowered, valid, total, bins⟩, most⟩ := exists_greatest _
    (fun L' : Layout F m => card L'.M + card L'.Y) (m + m)
    (fun _ _ => Nat.add_le_add (card_le _) (card_le _)) (h.few_bins quiet)
  have quiet' (j) : L'.w j < 2 / 3 := by have := quiet j; have := lowered j; grind
  refine ⟨L', lowered, valid, quiet', total, bins, ?_, ?_⟩
  all_goals obtain ⟨nonneg, paired, alone, covers, even⟩ := valid
  · intro e ⟨special, notM, notY⟩
    refine byContradiction fun room => ?_
    have size := card_insert notY
    have := most ⟨L'.w, L'.M, fun j => L'.Y j ∨ j = e⟩ ⟨lowered,
      ⟨nonneg, paired, by clear most; grind [Special], by clear most; grind, even⟩, total,
      by simp only [halves] at *; omega⟩
    simp only at this; omega
  · intro x e hx ⟨special, notM, notY⟩
    refine byContradiction fun fits => ?_
    let L'' : Layout F m := ⟨L'.w, fun j => (L'.M j ∨ j = x) ∨ j = e, fun j => L'.Y j ∧ j ≠ x⟩
    have better := most L''
    clear most
    have hM : card L''.M = card L'.M + 1 + 1 := by
      rw [card_insert (by grind), card_insert (by grind)]
    have hY : card L'.Y = card L''.Y + 1 := card_remove hx
    have hT : L''.T = L'.T + sumOn (· = x) (1 / 2 - L'.w ·) + sumOn (· = e) (1 / 2 - L'.w ·) := by
      clear better; unfold T; pointwise [counted]
    rw [sumOn_eq, sumOn_eq] at hT
    have := better ⟨lowered, ⟨nonneg, by clear better; grind [Special], by clear better; grind,
      by clear better; grind, by omega⟩, by clear better; grind, by unfold halves at *; omega⟩
    omega

/-- t-eligible: |S| ≥ t + 1 and s ≥ t, where s is 2N less the number K of special pieces. -/
def Layout.Eligible (L : Layout F m) (N t : Nat) : Prop :=
  t + 1 ≤ card L.S ∧ card L.Special + t ≤ 2 * N

/-- (N1) and (N3). -/
theorem Layout.Normal.N3 (h : L.Normal d N) (eligible : L.Eligible N t) :
    card L.S + t ≤ card L.Y ∧ card L.Y ≤ N ∧ N + card L.S ≤ card L.Special := by
  obtain ⟨_, _⟩ := eligible
  obtain ⟨e, he⟩ := exists_of_card_pos (P := L.S) (by omega)
  have full := h.no_empty_bin e he
  have : card L.Special = card L.M + card L.Y + card L.S := by
    termwise j; have := h.paired j; have := h.alone j; grind [S, Special]
  unfold halves at full; omega

/-- The active agents after the one-agent steps, each with her normal form. -/
structure Profile (F : Type) [OrderedField F] (n m : Nat) where
  active : Fin n → Prop
  d : Fin n → Fin m → Bool
  L : Fin n → Layout F m
  normal : ∀ i, active i → (L i).Normal (d i) (card active)

def Profile.Eligible (I : Profile F n m) (t : Nat) (i : Fin n) : Prop :=
  I.active i ∧ (I.L i).Eligible (card I.active) t

theorem Profile.Eligible.pred {I : Profile F n m} {i} (h : I.Eligible (t + 1) i) : I.Eligible t i := by
  grind [Profile.Eligible, Layout.Eligible]

end MMS.TwoThirds
