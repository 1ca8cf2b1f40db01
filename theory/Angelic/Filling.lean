import Angelic.Layouts

/-! Sums over lists, sorting, and what holds of every filling of parts. -/
namespace MMS.Angelic
open Classical

variable {F : Type} [OrderedField F] {n m : Nat} {A B : Type} {f g : A → F} {l l' : List A}

@[simp] theorem total_nil : total f [] = 0 := rfl

@[simp] theorem total_cons (a : A) : total f (a :: l) = f a + total f l := rfl

@[simp] theorem total_append : total f (l ++ l') = total f l + total f l' := by
  induction l <;> grind [total_nil, total_cons]

theorem total_snoc (a : A) : total f (l ++ [a]) = total f l + f a := by simp; grind

theorem total_perm (h : l.Perm l') : total f l = total f l' := by
  induction h <;> grind only [total_cons]

theorem total_map (h : B → A) (l : List B) : total f (l.map h) = total (fun b => f (h b)) l := by
  simp [total, Function.comp_def]

theorem total_flatten (L : List (List A)) : total f L.flatten = total (total f) L := by
  induction L <;> simp [*]

theorem total_replicate (k : Nat) (a : A) : total f (List.replicate k a) = k * f a := by
  induction k <;> simp [List.replicate_succ, *] <;> grind

theorem total_nonneg (h : ∀ a ∈ l, 0 ≤ f a) : 0 ≤ total f l := by
  induction l with
  | nil => simp
  | cons a l ih => have := ih (by grind); have := h a (by simp); simp only [total_cons]; grind only

theorem le_total (h : ∀ a ∈ l, 0 ≤ f a) {a : A} (ha : a ∈ l) : f a ≤ total f l := by
  obtain ⟨l₁, l₂, rfl⟩ := List.append_of_mem ha
  have := total_nonneg (f := f) (l := l₁) (by grind)
  have := total_nonneg (f := f) (l := l₂) (by grind)
  simp only [total_append, total_cons]; grind only

theorem total_eq {l : List (Fin m)} (nodup : l.Nodup) (f : Fin m → F) :
    total f l = sumOn (· ∈ l) f := by
  induction l with
  | nil => simp [sumOn_empty]
  | cons a l ih =>
    obtain ⟨new, nodup⟩ := List.nodup_cons.1 nodup
    simp only [List.mem_cons, or_comm (a := _ = a)]
    rw [sumOn_insert _ new, total_cons, ih nodup]; grind only

theorem length_eq {l : List (Fin m)} (nodup : l.Nodup) : l.length = card (· ∈ l) := by
  induction l with
  | nil => simp [card_empty]
  | cons a l ih =>
    obtain ⟨new, nodup⟩ := List.nodup_cons.1 nodup
    simp only [List.mem_cons, or_comm (a := _ = a)]
    rw [card_insert new, ← ih nodup]; rfl

variable {w : Fin m → F} {ρ : F} {k : Nat} {parts : List (List (Fin m))} {rest : List (Fin m)}

theorem rank_perm (l : List (Fin m)) : (rank w l).Perm l := by
  induction l with
  | nil => exact .nil
  | cons j l ih =>
    refine List.perm_middle.trans (.cons j (.trans ?_ ih))
    rw [List.filter_congr (p := (w · ≤ w j)) (q := fun x => !decide (w x > w j)) (by grind only)]
    exact List.filter_append_perm _ _

theorem rank_sorted (l : List (Fin m)) : (rank w l).Pairwise fun a b => w b ≤ w a := by
  induction l with
  | nil => exact .nil
  | cons j l ih =>
    simp only [rank, List.pairwise_append, List.pairwise_cons, ih.filter, List.mem_cons,
      List.mem_filter, decide_eq_true_eq, true_and, and_true]
    clear ih; grind only

theorem mem_pieces {j : Fin m} : j ∈ pieces w ↔ 0 < w j := by simp [pieces, (rank_perm _).mem_iff]

theorem pieces_nodup : (pieces w).Nodup :=
  (rank_perm _).nodup_iff.2 ((List.nodup_finRange m).filter _)

theorem total_pieces (f : Fin m → F) : total f (pieces w) = sumOn (0 < w ·) f := by
  simp only [total_eq pieces_nodup, mem_pieces]

theorem place_cases (w : Fin m → F) (ρ : F) (j : Fin m) (parts : List (List (Fin m))) :
    (∀ P ∈ parts, ρ ≤ total w P) ∧ place w ρ j parts = parts ∨
    ∃ l P l', parts = l ++ P :: l' ∧ total w P < ρ ∧ (∀ Q ∈ parts, total w P ≤ total w Q) ∧
      place w ρ j parts = l ++ (P ++ [j]) :: l' := by
  induction parts with
  | nil => simp [place]
  | cons P others ih =>
    rw [place]; split
    next h => exact .inr ⟨[], P, others, rfl, h.1, by simpa using h.2, rfl⟩
    next h =>
      rcases ih with ⟨full, eq⟩ | ⟨l, Q, l', eq, low, least, new⟩
      · exact .inl ⟨List.forall_mem_cons.2 ⟨by grind only, full⟩, by rw [eq]⟩
      · exact .inr ⟨P :: l, Q, l', by simp [eq], low,
          List.forall_mem_cons.2 ⟨by clear eq new; grind only, least⟩, by simp [new]⟩

theorem fill_full (full : ∀ P ∈ parts, ρ ≤ total w P) : fill w ρ parts rest = parts := by
  induction rest with
  | nil => rfl
  | cons j rest ih =>
    rcases place_cases w ρ j parts with ⟨-, eq⟩ | ⟨l, P, l', eq, low, -⟩
    · rw [fill, eq, ih]
    · have := full P (by simp [eq]); clear ih full eq; grind only

/-- There are k parts, and they and the pieces still to be placed are just her pieces. -/
def Filling (w : Fin m → F) (k : Nat) (parts : List (List (Fin m))) (rest : List (Fin m)) : Prop :=
  parts.length = k ∧ (parts.flatten ++ rest).Perm (pieces w)

theorem Filling.nodup (h : Filling w k parts rest) : (parts.flatten ++ rest).Nodup :=
  h.2.nodup_iff.2 pieces_nodup

/-- A procedure succeeds if it gives k disjoint acceptable parts. -/
structure Succeeds (w : Fin m → F) (ρ : F) (k : Nat) (parts : List (List (Fin m))) : Prop where
  length : parts.length = k
  disjoint : parts.flatten.Nodup
  acceptable : ∀ P ∈ parts, ρ ≤ total w P

/-- Filling succeeds if an invariant leaves no part below ρ once all pieces are placed. -/
theorem Filling.succeeds (Inv : List (List (Fin m)) → List (Fin m) → Prop)
    (h : Filling w k parts rest) (start : Inv parts rest)
    (step : ∀ l P l' j rest, Filling w k (l ++ P :: l') (j :: rest) →
      Inv (l ++ P :: l') (j :: rest) → total w P < ρ →
      (∀ Q ∈ l ++ P :: l', total w P ≤ total w Q) → Inv (l ++ (P ++ [j]) :: l') rest)
    (stop : ∀ parts, Filling w k parts [] → Inv parts [] → ∀ P ∈ parts, ρ ≤ total w P) :
    Succeeds w ρ k (fill w ρ parts rest) := by
  induction rest generalizing parts with
  | nil => exact ⟨h.1, (List.nodup_append.1 h.nodup).1, stop _ h start⟩
  | cons j rest ih =>
    rcases place_cases w ρ j parts with ⟨full, -⟩ | ⟨l, P, l', rfl, low, least, eq⟩
    · rw [fill_full full]; exact ⟨h.1, (List.nodup_append.1 h.nodup).1, full⟩
    · rw [fill, eq]
      refine ih ⟨by simpa using h.1, .trans ?_ h.2⟩ (step l P l' j rest h start low least)
      simpa using (List.perm_middle.symm.append_left P).append_left l.flatten

/-- Suppose that a part below ρ has a gap above c, and that piece j narrows it by `gain j`. Filling
succeeds if the gains come within c of the gaps. -/
theorem Filling.closes (h : Filling w k parts rest) (nonneg : ∀ j, 0 ≤ w j) (gap : F → F)
    (gain : Fin m → F) (c : F) (wide : ∀ v, 0 ≤ gap v ∧ (v < ρ → c < gap v))
    (narrows : ∀ v j, 0 ≤ v → v < ρ → gap (v + w j) + gain j ≤ gap v)
    (enough : total (fun P => gap (total w P)) parts ≤ total gain rest + c) :
    Succeeds w ρ k (fill w ρ parts rest) := by
  refine h.succeeds (fun parts rest => total (fun P => gap (total w P)) parts ≤ total gain rest + c)
    enough (fun l P l' j rest _ inv low _ => ?_) fun parts _ inv P hP => ?_ <;> clear enough
  · have := narrows _ j (total_nonneg fun j _ => nonneg j) low
    rw [total_append, total_cons, total_snoc]
    simp only [total_append, total_cons] at inv
    clear narrows wide nonneg
    grind only
  · have := le_total (f := fun P => gap (total w P)) (fun _ _ => (wide _).1) hP
    have := (wide (total w P)).2
    rw [total_nil] at inv
    clear narrows wide nonneg
    grind only

end MMS.Angelic
