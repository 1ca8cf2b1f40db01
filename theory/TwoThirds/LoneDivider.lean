import TwoThirds.Dividing
import TwoThirds.NormalForm

/-! Section 5, second part: lone divider steps, and Lemma 7. -/
namespace MMS.TwoThirds
open Classical

variable {F : Type} [OrderedField F] {n m N t k : Nat}

namespace Layout
variable (L : Layout F m)

/-- What a piece counts towards 3T - U. -/
noncomputable def charge (j : Fin m) : F :=
  if L.M j then 1 else if L.Y j then 3 * L.w j - 1 else 3 * L.w j

/-- The weight w_i of her pieces of S among the pieces X. -/
noncomputable def weight (X : Fin m → Prop) : F := sumOn (fun j => L.S j ∧ X j) (3 * L.w · - 1)

/-- The bounds in the proof of Lemma 7, when t cuts took the pieces X, and k agents and the pieces R
are left. -/
structure Bounds (N t : Nat) (X R : Fin m → Prop) (k : Nat) : Prop where
  gone : ∀ j, R j → ¬ X j
  agents : k + 2 * t ≤ N
  specials : (card L.Special : F) + k ≤ sumOn R (if L.Special · then 1 else 0) + N + t
  total : k ≤ sumOn R L.counted
  surplus : 2 * (k : F) + t - L.weight X ≤ sumOn R L.charge

variable {L} {d : Fin m → Bool} {X R : Fin m → Prop}

/-- All that the normal form says of one piece. -/
theorem Normal.piece (h : L.Normal d N) (j : Fin m) : 0 ≤ L.w j ∧ L.w j < 2 / 3 ∧
    (L.M j → 1 / 3 < L.w j) ∧ (L.Y j → 1 / 3 < L.w j ∧ ¬ L.M j) :=
  ⟨h.nonneg j, h.quiet j, h.paired j, fun y => ⟨(h.alone j y).1, (h.alone j y).2.2⟩⟩

theorem Normal.bounds (h : L.Normal d N) (agents : k + 2 * t = N) (size : card X = 3 * t) :
    L.Bounds N t X (¬ X ·) k := by
  have specials : (card L.Special : F) ≤ sumOn (¬ X ·) (if L.Special · then 1 else 0) + card X := by
    pointwise
  have total : 3 * L.T ≤ 3 * sumOn (¬ X ·) L.counted + 2 * card X := by
    unfold T; termwise j; have := h.piece j
    by_cases L.M j <;> by_cases X j <;> simp [counted, *] <;> grind
  have surplus : 6 * L.T ≤
      2 * sumOn (¬ X ·) L.charge + card L.M + 2 * card L.Y + 2 * card X + 2 * L.weight X := by
    unfold T weight; termwise j; have := h.piece j
    by_cases M : L.M j <;> by_cases Y : L.Y j <;> by_cases X j <;>
      simp [counted, charge, S, Special, *] <;> grind
  have := lift_eq F _ _ agents; have := lift_eq F _ _ size
  have := lift_le F (card L.M + 2 * card L.Y) _ h.bins; have := h.total
  exact ⟨fun _ => id, by omega, by grind, by grind, by grind⟩

/-- What a bag that is not acceptable to her can hold. -/
theorem Normal.bag (h : L.Normal d N) {B : Fin m → Prop} (low : sumOn B L.w < 2 / 3) :
    sumOn B (if L.Special · then (1 : F) else 0) ≤ 1 ∧ sumOn B L.counted ≤ 1 ∧
      sumOn B L.charge ≤ 2 := by
  have one := lift_le F (card fun j => B j ∧ L.Special j) 1 (card_le_one fun a b ha hb =>
    byContradiction fun ne => by have := add_le_sumOn h.nonneg ha.1 hb.1 ne; grind [Special])
  have : sumOn B (if L.Special · then (1 : F) else 0) = card fun j => B j ∧ L.Special j := by pointwise
  have : 6 * sumOn B L.counted ≤ 6 * sumOn B L.w + card fun j => B j ∧ L.Special j := by
    termwise j; have := h.piece j
    by_cases M : L.M j <;> by_cases B j <;> simp [counted, Special, *] <;> grind
  have : sumOn B L.charge ≤ 3 * sumOn B L.w := by termwise j; have := h.piece j; grind [charge]
  grind

/-- The bounds hold on when the agents G leave with bags that are not acceptable to her. -/
theorem Bounds.step {G : Fin n → Prop} {B : Fin n → Fin m → Prop} (h : L.Normal d N)
    (bounds : L.Bounds N t X R (k + card G)) (inside : ∀ g j, G g → B g j → R j)
    (disjoint : ∀ g g' j, G g → G g' → B g j → B g' j → g = g')
    (low : ∀ g, G g → sumOn (B g) L.w < 2 / 3) :
    L.Bounds N t X (fun j => R j ∧ ¬ ∃ g, G g ∧ B g j) k := by
  have loss (f : Fin m → F) (c : F) (each : ∀ g, G g → sumOn (B g) f ≤ c) :
      sumOn R f ≤ sumOn (fun j => R j ∧ ¬ ∃ g, G g ∧ B g j) f + card G * c := by
    have bags := sumOn_le each
    rw [sumOn_union G B f disjoint, sumOn_const] at bags
    have : sumOn R f = sumOn (fun j => R j ∧ ¬ ∃ g, G g ∧ B g j) f +
        sumOn (fun j => ∃ g, G g ∧ B g j) f := by
      termwise j; clear low each disjoint
      by_cases taken : ∃ g, G g ∧ B g j <;> simp only [taken] <;> grind
    clear low each disjoint inside; grind
  have specials := loss _ _ fun g hg => (h.bag (low g hg)).1
  have total := loss _ _ fun g hg => (h.bag (low g hg)).2.1
  have surplus := loss _ _ fun g hg => (h.bag (low g hg)).2.2
  obtain ⟨gone, _, _, _, _⟩ := bounds
  clear loss low disjoint inside
  exact ⟨fun j hj => gone j hj.1, by omega, by grind, by grind, by grind⟩

/-- Lemma 7: an agent who cannot divide is high. If Lemma 5 holds for her, two pieces of S are left. -/
theorem lemma_7 (h : L.Normal d N) (bounds : L.Bounds N t X R k) (stuck : ¬ CanDivide L.w R k) :
    L.Eligible N (t + 1) ∧ (L.weight X ≤ t → 2 ≤ card fun j => R j ∧ L.S j) := by
  obtain ⟨gone, agents, specials, total, surplus⟩ := bounds
  have few := mt (divide_pairs h.quiet h.nonneg) stuck
  have short := mt (lemma_6 h.quiet L.M h.paired total) stuck
  have count : sumOn R (if L.Special · then (1 : F) else 0) = card fun j => R j ∧ 1 / 3 < L.w j := by
    clear short; pointwise [Special]
  have own_bins : sumOn R L.charge = card (fun j => R j ∧ L.S j) +
      sumOn R fun j => if L.M j then 1 else if 1 / 3 < L.w j then 3 * L.w j - 1 else 3 * L.w j := by
    termwise j; have := h.piece j; clear short count; grind [charge, S, Special]
  have left : L.weight X + card (fun j => R j ∧ L.S j) ≤ card L.S := by
    unfold weight; termwise j; have := h.quiet j; have := gone j; clear short count own_bins; grind
  have : card L.Special + k ≤ card (fun j => R j ∧ 1 / 3 < L.w j) + N + t :=
    (cast_le (F := F)).1 (by grind)
  exact ⟨⟨(cast_lt (F := F) (k := t + 1)).1 (by grind), by omega⟩,
    fun _ => (cast_lt (F := F) (k := 1)).1 (by grind)⟩

end Layout

/-- The agents A can be served with whole pieces out of R. -/
def ServesWhole (w : Fin n → Fin m → F) (A : Fin n → Prop) (R : Fin m → Prop) : Prop :=
  ∃ B : Fin n → Fin m → Prop, (∀ i j, A i → B i j → R j) ∧
    (∀ i i' j, A i → A i' → B i j → B i' j → i = i') ∧ ∀ i, A i → 2 / 3 ≤ sumOn (B i) (w i)

/-- Make lone divider steps until nobody can divide. It is enough to serve those who are left. -/
theorem lone_divider (I : Profile F n m) (X : Fin m → Prop) (A : Fin n → Prop) (R : Fin m → Prop)
    (active : ∀ i, A i → I.active i)
    (bounds : ∀ i, A i → (I.L i).Bounds (card I.active) t X R (card A))
    (finish : ∀ (A' : Fin n → Prop) R', (∀ i, A' i → A i ∧
      (I.L i).Bounds (card I.active) t X R' (card A') ∧ ¬ CanDivide (I.L i).w R' (card A')) →
      ServesWhole (fun i => (I.L i).w) A' R') : ServesWhole (fun i => (I.L i).w) A R := by
  induction hk : card A using Nat.strongRecOn generalizing A R with | ind k ih => ?_
  subst hk
  by_cases divides : ∃ a, A a ∧ CanDivide (I.L a).w R (card A)
  · obtain ⟨a, ha, bag, inside, disjoint, enough⟩ := divides
    obtain ⟨G, g, leaves, sub, ⟨accepted, distinct⟩, envy_free⟩ :=
      envy_free_matching (fun i b => 2 / 3 ≤ sumOn (bag b) (I.L i).w) A (fun _ => True)
        (Nat.le_of_eq card_all.symm) a ha fun b _ => enough b
    have apart (i i' j) (hi : G i) (hi' : G i') (h : bag (g i) j) (h' : bag (g i') j) : i = i' :=
      distinct i i' hi hi' (disjoint _ _ j h h')
    have size : card A = card (fun i => A i ∧ ¬ G i) + card G := by
      termwise i; have := (sub i · |>.1); clear ih finish envy_free bounds; grind
    obtain ⟨B, inside', disjoint', enough'⟩ := ih _ (by have := card_pos leaves; omega)
      (fun i => A i ∧ ¬ G i) _ (fun i hi => active i hi.1)
      (fun i hi => (size ▸ bounds i hi.1).step (B := fun i => bag (g i))
        (I.normal i (active i hi.1)) (fun _ j _ => inside _ j) apart
        fun l hl => Std.not_le.1 fun h => hi.2 (envy_free i l hi.1 hl h))
      (fun A' R' h => finish A' R' fun i hi => ⟨(h i hi).1.1, (h i hi).2⟩) rfl
    clear ih finish envy_free bounds size disjoint distinct enough
    refine ⟨fun i => if G i then bag (g i) else B i, ?_, ?_, fun i hi => ?_⟩
    · intro i j; by_cases h : G i <;> simp only [h, if_true, if_false] <;> grind
    · intro i i' j
      by_cases h : G i <;> by_cases h' : G i' <;> simp only [h, h', if_true, if_false] <;> grind
    · by_cases h : G i
      · simpa [h] using accepted i h
      · simpa [h] using enough' i ⟨hi, h⟩
  · exact finish A R fun i hi => ⟨hi, bounds i hi, fun h => divides ⟨i, hi, h⟩⟩

end MMS.TwoThirds
