import Angelic.OneStep
import Angelic.OpenCore
import Angelic.ClosedCore

/-! The cases of sections 4 to 7 cover every hard state. -/
namespace MMS.Angelic.Position
open Classical

variable {F : Type} [OrderedField F] {n m : Nat} {H : Position F n m}

/-- The Main Lemma: a hard state has a legal harmless round. -/
theorem Hard.hasRound (hard : H.Hard) : H.HasRound := by
  by_cases few : ∀ x, card (H.N x) ≤ 3
  · exact hard.few_sharers few
  obtain ⟨e, many⟩ := not_forall.1 few
  obtain ⟨R, ⟨a, b, ha, hb, ab⟩, most⟩ := exists_greatest
    (fun R => ∃ a b, H.Threatens R a ∧ H.Threatens R b ∧ a ≠ b) card m (fun _ _ => card_le _)
    ⟨(· = e), exists_two (P := H.N e) (by omega)⟩
  have core : H.CoreAtMost (card R) := fun Z a b ha hb ab => most Z ⟨a, b, ha, hb, ab⟩
  by_cases three : 3 ≤ card R
  · by_cases opn : ∃ e, H.OpenAt R e
    · exact opn.elim fun _ => hard.open_core ha hb ab
    · exact hard.closed_core ha hb ab three core (not_exists.1 opn)
  · exact hard.lemma5 (Q := 2) (by omega) rfl
      (fun Z a b ha hb ab => by have := core Z a b ha hb ab; omega) (Nat.lt_of_not_le many)

end MMS.Angelic.Position
