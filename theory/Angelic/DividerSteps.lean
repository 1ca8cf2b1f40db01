import Angelic.States

/-! Section 1: a divider step keeps sound agents sound and rich agents rich. -/
namespace MMS.Angelic
open Classical

variable {F : Type} [OrderedField F] {n m : Nat} {g : Game F n m} {s : State F n m} {t : F}
variable {parts : List (List (Fin m))} {B : Fin n → List (Fin m)} {d : Fin n}

theorem same_part {A : Type} {L : List (List A)} (nodup : L.flatten.Nodup) {P Q : List A} {a : A}
    (hP : P ∈ L) (hQ : Q ∈ L) (inP : a ∈ P) (inQ : a ∈ Q) : P = Q := by
  induction L with
  | nil => cases hP
  | cons R L ih =>
    obtain ⟨-, rest, apart⟩ := List.nodup_append.1 nodup
    rcases List.mem_cons.1 hP with rfl | hP' <;> rcases List.mem_cons.1 hQ with rfl | hQ'
    · rfl
    · exact absurd rfl (apart a inP a (List.mem_flatten_of_mem hQ' inQ))
    · exact absurd rfl (apart a inQ a (List.mem_flatten_of_mem hP' inP))
    · exact ih rest hP' hQ'

theorem matched_eq (B : Fin n → List (Fin m)) : matched B = card (B · ≠ []) := by
  unfold matched; casewise

/-- A nonempty envy-free matching exists. -/
theorem Succeeds.matching (h : Succeeds (g.worth s d) g.ρ s.k parts) (hd : s.active d)
    (pos : 0 < g.ρ) : ∃ B, EnvyFree g s parts B ∧ 0 < matched B := by
  have nonempty (P) (hP : P ∈ parts) : P ≠ [] := fun empty =>
    Std.not_le.2 pos (by simpa only [empty, total_nil] using h.acceptable P hP)
  obtain ⟨L, f, hL, sub, ⟨accepts, injective⟩, closed⟩ := envy_free_matching
    (fun i (p : Fin parts.length) => g.ρ ≤ total (g.worth s i) parts[p.1]) (s.active ·)
    (fun _ => True) (by rw [card_all, h.length, k_eq]; exact Nat.le_refl _) d hd
    fun p _ => h.acceptable _ (List.getElem_mem _)
  have taken (i) := nonempty parts[(f i).1] (List.getElem_mem _)
  have distinct (p q : Fin parts.length) (eq : parts[p.1] = parts[q.1]) : p = q := by
    obtain ⟨j, hj⟩ := List.exists_mem_of_ne_nil _ (nonempty parts[p.1] (List.getElem_mem _))
    have apart := List.pairwise_iff_getElem.1 (List.pairwise_flatten.1 h.disjoint).2
    have : ¬ p.1 < q.1 := fun lt => apart p q p.2 q.2 lt j hj j (eq ▸ hj) rfl
    have : ¬ q.1 < p.1 := fun lt => apart q p q.2 p.2 lt j (eq ▸ hj) j hj rfl
    omega
  refine ⟨fun i => if L i then parts[(f i).1] else [], fun i hi => ?_, ?_⟩
  · replace hi : L i := byContradiction fun no => hi (if_neg no)
    simp only [if_pos hi]
    refine ⟨(sub i hi).1, List.getElem_mem _, accepts i hi, fun j ne => ?_⟩
    by_cases hj : L j
    · simp only [if_pos hj]
      exact ⟨fun eq => ne (injective j i hj hi (distinct _ _ eq)), fun _ h => absurd h (taken j)⟩
    · simp only [if_neg hj]
      exact ⟨(taken i).symm, fun active _ => Std.not_le.1 fun h => hj (closed j i active hi h)⟩
  · rw [matched_eq]; exact card_pos (a := d) (by simpa only [if_pos hL] using taken d)

/-- She loses the disjoint sets `X a` to the agents L, and accepts none of them. -/
theorem safe_after_parts {div : Fin m → Prop} {w w' : Fin m → F} {k : Nat} {L : Fin n → Prop}
    {X : Fin n → Fin m → Prop} (nonneg : ∀ j, 0 ≤ w j) (nonneg' : ∀ j, 0 ≤ w' j)
    (disjoint : ∀ a b j, X a j → X b j → a = b) (small : ∀ a, L a → sumOn (X a) w ≤ 2 * t)
    (kept : ∀ j, (¬ ∃ a, L a ∧ X a j) → w' j = w j)
    (safe : Sound n t div w (k + card L) ∨ Rich t w (k + card L)) :
    Sound n t div w' k ∨ Rich t w' k := by
  refine safe.imp (fun sound => ?_) fun rich => ?_ <;> clear safe
  · have loss := sumOn_le (g := fun _ => 2 * t) small
    rw [sumOn_union L X w fun a b j _ _ => disjoint a b j, sumOn_const] at loss
    generalize hY : (fun j => ∃ a, L a ∧ X a j) = Y at loss
    replace kept (j) (h : ¬ Y j) := kept j (hY ▸ h :)
    clear disjoint small hY
    exact (sound.lose (w' := w') (fun j => if Y j then w j else 0) (by clear loss; grind only)
      (by clear loss; grind only)).mono (by omega) (by rw [← sumOn]; clear kept; grind only)
  · have lost : card (fun j => t < w j ∧ ∃ a, L a ∧ X a j) ≤ card L :=
      card_le_of_rel (fun j a => X a j) (fun _ h => h.2) fun x y a hx hy ha ax ay =>
        byContradiction fun ne => by
          have := add_le_sumOn nonneg ax ay ne; have := small a ha; have := hx.1; have := hy.1
          clear hx hy kept small disjoint; grind only
    have := Nat.le_trans (card_mono (P := (t < w ·)) fun j h =>
      if gone : ∃ a, L a ∧ X a j then Or.inr ⟨h, gone⟩ else Or.inl (kept j gone ▸ h))
      (card_or_le (t < w' ·) fun j => t < w j ∧ ∃ a, L a ∧ X a j)
    unfold Rich at *; omega

/-- If one of the procedures succeeds for some agent, the angel makes a divider step. -/
theorem divider_step (unit : IsUnit g.ρ t) (valid : Valid g s) (quiet : Quiet g s)
    (safe : Safe g t s) (hd : s.active d)
    (made : parts ∈ [lemma2 (g.worth s d) (g.v d).divisible g.ρ s.k, lemma3 (g.worth s d) g.ρ s.k])
    (h : Succeeds (g.worth s d) g.ρ s.k parts) : Progress g t s := by
  obtain ⟨pos, third, half, room⟩ := unit
  obtain ⟨some, free, nonempty⟩ := h.matching hd pos
  obtain ⟨B, free', most⟩ := exists_greatest (EnvyFree g s parts) matched n
    (fun B _ => matched_eq B ▸ card_le _) ⟨some, free⟩
  replace nonempty := matched_eq B ▸ Nat.lt_of_lt_of_le nonempty (most some free)
  have step : Divide g s (s.hand B) := ⟨d, hd, parts, made, h.acceptable, B, free', most, rfl⟩
  clear most made free
  have nodup (i) : (B i).Nodup := if empty : B i = [] then empty ▸ .nil else
    (List.pairwise_flatten.1 h.disjoint).1 _ (free' i empty).2.1
  have disjoint (a b j) (ha : j ∈ B a) (hb : j ∈ B b) : a = b := byContradiction fun ne =>
    have fa := free' a (List.ne_nil_of_mem ha); have fb := free' b (List.ne_nil_of_mem hb)
    (fb.2.2.2 a ne).1 (same_part h.disjoint fa.2.1 fb.2.1 ha hb)
  have left (j) := hand_left (s := s) (j := j) nodup disjoint
  have active (i) := hand_active (s := s) (B := B) (i := i)
  have next := Served.of_quiet quiet (.inr step)
  generalize s.after (s.hand B) = s' at left active next
  have later : Later s s' := ⟨fun j => by
    rw [left]; split
    · exact ⟨Std.le_refl _, (valid.left j).1⟩
    · exact ⟨(valid.left j).1, Std.le_refl _⟩, fun i h => ((active i).1 h).1⟩
  have size : s.k = s'.k + card (B · ≠ []) := by
    have leaves (i h) := (free' i h).1
    simp only [k_eq]; clear left disjoint nodup; casewise
  refine ⟨s', later, by omega, fun i stays => ?_, next⟩
  obtain ⟨hi, unmatched⟩ := (active i).1 stays
  clear active
  refine safe_after_parts (X := fun a j => j ∈ B a) (valid.worth_nonneg hi)
    ((valid.later later).worth_nonneg stays) disjoint (fun a ha => ?_)
    (fun j no => worth_congr ?_) (size ▸ safe i hi)
  · have := ((free' a ha).2.2.2 i fun eq => ha (eq ▸ unmatched)).2 hi unmatched
    rw [← total_eq (nodup a)]; clear left disjoint nodup; grind only
  · rw [left, if_neg fun ⟨a, h⟩ => no ⟨a, List.ne_nil_of_mem h, h⟩]

end MMS.Angelic
