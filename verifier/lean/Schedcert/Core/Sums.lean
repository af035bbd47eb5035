import Schedcert.Spec

/-! Sums over lists, of rationals and of whole numbers. -/

namespace Schedcert

variable {α β : Type} {l l' : List α} {f g : α → Rat}

@[simp] theorem sum_nil : sum [] f = 0 := rfl

@[simp] theorem sum_cons (a : α) : sum (a :: l) f = f a + sum l f := by
  have shift (c d : Rat) : l.foldl (fun t x => t + f x) (c + d) = c + l.foldl (fun t x => t + f x) d := by
    induction l generalizing d with
    | nil => rfl
    | cons b l ih => simp only [List.foldl_cons, Rat.add_assoc, ih]
  simp only [sum, List.foldl_cons, Rat.add_comm 0, shift]

@[simp] theorem sum_append : sum (l ++ l') f = sum l f + sum l' f := by
  induction l <;> simp [*, Rat.zero_add, Rat.add_assoc]

theorem sum_map (h : β → α) (l : List β) : sum (l.map h) f = sum l fun b => f (h b) := by
  induction l <;> simp [*]

@[simp] theorem sum_zero : sum l (fun _ => 0) = 0 := by
  induction l <;> simp [*, Rat.zero_add]

theorem sum_add : sum l (fun a => f a + g a) = sum l f + sum l g := by
  induction l <;> simp [*, Rat.zero_add, Rat.add_assoc, Rat.add_left_comm]

theorem sum_mul (c : Rat) : sum l (fun a => f a * c) = sum l f * c := by
  induction l <;> simp [*, Rat.add_mul]

theorem mul_sum (c : Rat) : sum l (fun a => c * f a) = c * sum l f := by
  simp only [Rat.mul_comm c, sum_mul]

theorem sum_le_sum (h : ∀ a ∈ l, f a ≤ g a) : sum l f ≤ sum l g := by
  induction l with
  | nil => exact Rat.le_refl
  | cons a l ih =>
    have ⟨head, tail⟩ := List.forall_mem_cons.1 h
    have := ih tail
    simp only [sum_cons]; grind only

theorem sum_congr (h : ∀ a ∈ l, f a = g a) : sum l f = sum l g :=
  Rat.le_antisymm (sum_le_sum fun a m => h a m ▸ Rat.le_refl) (sum_le_sum fun a m => h a m ▸ Rat.le_refl)

theorem sum_nonneg (h : ∀ a ∈ l, 0 ≤ f a) : 0 ≤ sum l f := by
  simpa using sum_le_sum h

theorem sum_filter (p : α → Bool) : sum (l.filter p) f = sum l fun a => if p a then f a else 0 := by
  induction l with
  | nil => rfl
  | cons a l ih => cases h : p a <;> simp [h, ih, Rat.zero_add]

theorem sum_perm (h : l.Perm l') : sum l f = sum l' f := by
  induction h <;> simp_all [Rat.add_left_comm]

theorem sum_comm (k : List β) (f : α → β → Rat) :
    sum l (fun a => sum k (f a)) = sum k fun b => sum l (f · b) := by
  induction l <;> simp [*, sum_add]

theorem nodup_filter (p : α → Bool) (h : l.Nodup) : (l.filter p).Nodup := h.sublist List.filter_sublist

/-- A sum over a part, as a sum over the whole. -/
theorem sum_part {part whole : List Nat} (f : Nat → Rat) (hp : part.Nodup) (hw : whole.Nodup) (sub : part ⊆ whole) :
    sum whole (fun a => if a ∈ part then f a else 0) = sum part f := by
  have : (whole.filter (· ∈ part)).Perm part :=
    (List.perm_ext_iff_of_nodup (nodup_filter _ hw) hp).2 fun a => by simpa using fun m => sub m
  simp [← sum_perm this, sum_filter]

theorem sum_part_le {part whole : List Nat} {f : Nat → Rat} (hp : part.Nodup) (hw : whole.Nodup) (sub : part ⊆ whole)
    (h : ∀ a ∈ whole, 0 ≤ f a) : sum part f ≤ sum whole f := by
  rw [← sum_part f hp hw sub]
  exact sum_le_sum fun a m => by split; exact Rat.le_refl; exact h a m

theorem le_sum {a : α} (h : ∀ a ∈ l, 0 ≤ f a) (m : a ∈ l) : f a ≤ sum l f := by
  obtain ⟨s, t, rfl⟩ := List.append_of_mem m
  have := sum_nonneg (l := s) fun a m => h a (by simp [m])
  have := sum_nonneg (l := t) fun a m => h a (by simp [m])
  simp only [sum_append, sum_cons]; grind only

/-- Jobs are summed machine by machine. -/
theorem sum_by_machine {jobs machines : List Nat} (A : Nat → Nat) (f : Nat → Rat) (once : machines.Nodup)
    (h : ∀ j ∈ jobs, A j ∈ machines) : sum machines (fun i => sum (jobs.filter (A · == i)) f) = sum jobs f := by
  simp only [sum_filter]
  rw [sum_comm]
  refine sum_congr fun j m => ?_
  have := sum_part (part := [A j]) (fun _ => f j) (by simp) once (by simpa using h j m)
  simpa [Rat.add_zero, eq_comm (a := A j)] using this

/-- A list that is not empty has a member at which `f` is greatest. -/
theorem exists_greatest (f : α → Rat) (h : l ≠ []) : ∃ a ∈ l, ∀ b ∈ l, f b ≤ f a := by
  induction l with
  | nil => contradiction
  | cons a l ih =>
    by_cases e : l = []
    · simp [e]
    · obtain ⟨b, m, best⟩ := ih e
      rcases Rat.le_total (a := f a) (b := f b) with c | c
      · exact ⟨b, by simp [m], by simpa [c] using best⟩
      · exact ⟨a, by simp, by simpa using fun x mx => Rat.le_trans (best x mx) c⟩

/-- The sum of whole numbers, which is much quicker to compute. -/
@[inline] def total (items : List α) (f : α → Nat) : Nat := items.foldl (fun total item => total + f item) 0

@[simp] theorem total_nil {f : α → Nat} : total [] f = 0 := rfl

@[simp] theorem total_cons {f : α → Nat} (a : α) : total (a :: l) f = f a + total l f := by
  have shift (c d : Nat) : l.foldl (fun t x => t + f x) (c + d) = c + l.foldl (fun t x => t + f x) d := by
    induction l generalizing d with
    | nil => rfl
    | cons b l ih => simp only [List.foldl_cons, Nat.add_assoc, ih]
  simp only [total, List.foldl_cons, Nat.add_comm 0, shift]

@[simp] theorem total_append {f : α → Nat} : total (l ++ l') f = total l f + total l' f := by
  induction l <;> simp [*, Nat.add_assoc]

theorem cast_total (f : α → Nat) : (total l f : Rat) = sum l fun a => f a := by
  induction l <;> simp [*]

theorem total_perm {f : α → Nat} (h : l.Perm l') : total l f = total l' f := by
  rw [← Rat.natCast_inj, cast_total, cast_total, sum_perm h]

theorem total_le_total {f g : α → Nat} (h : ∀ a ∈ l, f a ≤ g a) : total l f ≤ total l g := by
  rw [← Rat.natCast_le_natCast, cast_total, cast_total]
  exact sum_le_sum fun a m => Rat.natCast_le_natCast.2 (h a m)

theorem le_total {f : α → Nat} {a : α} (m : a ∈ l) : f a ≤ total l f := by
  obtain ⟨s, t, rfl⟩ := List.append_of_mem m
  simp; omega

theorem total_by_machine {jobs machines : List Nat} (A f : Nat → Nat) (once : machines.Nodup)
    (h : ∀ j ∈ jobs, A j ∈ machines) : total machines (fun i => total (jobs.filter (A · == i)) f) = total jobs f := by
  simp only [← Rat.natCast_inj, cast_total]
  exact sum_by_machine A _ once h

end Schedcert
