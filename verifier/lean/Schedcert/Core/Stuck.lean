import Schedcert.Core.Fits
import Schedcert.Core.Threshold

/-! In a polytope, a machine's jobs can rise until each is at its upper size or in a tight constraint. -/

namespace Schedcert

/-- If the constraint is tight, its members have overrun by `reserve` or more. -/
structure Binding where
  member : Job → Bool
  reserve : Rat

/-- The overruns `x` of these jobs use up the constraint's reserve. -/
abbrev Binding.Tight (row : Binding) (jobs : List Job) (x : Job → Rat) : Prop :=
  row.reserve ≤ sum jobs fun j => if row.member j then x j else 0

/-- Overruns within every slack, at which each job is at its deviation or is held by a constraint with no slack left. -/
theorem exists_stuck {α : Type} (rows : List α) (a : α → Job → Rat) (slack : α → Rat) (d : Job → Rat) (jobs : List Job)
    (once : jobs.Nodup) (ha : ∀ c j, 0 ≤ a c j) (hd : ∀ j ∈ jobs, 0 ≤ d j) (hs : ∀ c ∈ rows, 0 ≤ slack c) :
    ∃ x : Job → Rat, (∀ c ∈ rows, sum jobs (fun j => a c j * x j) ≤ slack c) ∧ ∀ j ∈ jobs, 0 ≤ x j ∧ x j ≤ d j ∧
      (x j = d j ∨ ∃ c ∈ rows, 0 < a c j ∧ slack c ≤ sum jobs fun j => a c j * x j) := by
  induction jobs with
  | nil => exact ⟨fun _ => 0, hs, by simp⟩
  | cons k jobs ih =>
    rw [List.nodup_cons] at once
    rw [List.forall_mem_cons] at hd
    obtain ⟨x, within, stuck⟩ := ih once.2 hd.2
    let left (c : α) : Rat := slack c - sum jobs fun j => a c j * x j
    obtain ⟨t, m, least⟩ :=
      exists_greatest (- ·) (l := d k :: (rows.filter (0 < a · k)).map fun c => left c / a c k) (by simp)
    simp only [List.mem_cons, List.mem_map, List.mem_filter, decide_eq_true_eq, Rat.neg_le_neg_iff] at m least
    have cancel (c) (pos : 0 < a c k) : a c k * (left c / a c k) = left c := by
      rw [Rat.mul_comm, Rat.div_mul_cancel (Rat.ne_of_gt pos)]
    have t0 : 0 ≤ t := by
      obtain rfl | ⟨c, ⟨m, pos⟩, rfl⟩ := m
      · exact hd.1
      · exact Rat.le_of_mul_le_mul_left (by simpa [cancel c pos] using (Rat.le_iff_sub_nonneg _ _).1 (within c m)) pos
    have other (j) (m : j ∈ jobs) : j ≠ k := fun e => once.1 (e ▸ m)
    have used (c) : sum (k :: jobs) (fun j => a c j * if j = k then t else x j) =
        a c k * t + sum jobs fun j => a c j * x j := by
      rw [sum_cons, if_pos rfl, sum_congr (g := fun j => a c j * x j) fun j m => by rw [if_neg (other j m)]]
    refine ⟨fun j => if j = k then t else x j, fun c mc => ?_, List.forall_mem_cons.2 ⟨?_, fun j mj => ?_⟩⟩ <;>
      simp only [used]
    · rcases Rat.le_iff_lt_or_eq.1 (ha c k) with pos | zero
      · have := Rat.mul_le_mul_of_nonneg_left (least _ (.inr ⟨c, ⟨mc, pos⟩, rfl⟩)) (ha c k)
        rw [cancel c pos] at this
        exact Rat.add_le_iff_le_sub.2 this
      · simpa [← zero, Rat.zero_add] using within c mc
    · refine ⟨t0, least _ (.inl rfl), m.imp id ?_⟩
      rintro ⟨c, ⟨mc, pos⟩, rfl⟩
      exact ⟨c, mc, pos, by rw [cancel c pos, Rat.sub_add_cancel]; exact Rat.le_refl⟩
    · rw [if_neg (other j mj)]
      refine ⟨(stuck j mj).1, (stuck j mj).2.1, (stuck j mj).2.2.imp id fun ⟨c, mc, pos, full⟩ => ⟨c, mc, pos, ?_⟩⟩
      have := Rat.mul_nonneg (ha c k) t0
      grind only

namespace Instance
variable (I : Instance)

def slack (c : Constraint) : Rat :=
  c.atMost - sum (.range I.jobs) fun j => if c.coefficient j = 0 then 0 else c.coefficient j * I.lower 0 j

/-- The constraint, if its members can break it by rising. -/
def binding (c : Constraint) : Option Binding :=
  let member := Memo.of I.jobs fun j => decide (0 < c.coefficient j)
  let members := (List.range I.jobs).filter member.get
  if I.slack c < sum members fun j => c.coefficient j * (I.upper 0 j - I.lower 0 j)
  then (members.map c.coefficient).max?.map fun greatest => ⟨member.get, I.slack c / greatest⟩ else none

/-- Under the overruns `x` the jobs are within the limit, and each is at its upper size or in a tight row. -/
structure Stuck (rows : List Binding) (L : Limit) (jobs : List Job) (x : Job → Rat) : Prop where
  known : ∀ j ∈ jobs, j < I.jobs ∧ 0 ≤ I.lower 0 j ∧ 0 ≤ x j
  allows : L.Allows (sum jobs (I.lower 0) + sum jobs x)
  held : ∀ j ∈ jobs, I.lower 0 j + x j = I.upper 0 j ∨ ∃ row ∈ rows, row.member j ∧ row.Tight jobs x

variable {I} {L : Limit} {jobs : List Job} {x : Job → Rat} {constraints : List Constraint}

theorem skip_zero (a x : Rat) : (if a = 0 then 0 else a * x) = a * x := by split <;> simp [*]

theorem contains_overruns (v : I.Valid (.polytope constraints)) (one : I.rows = 1) (once : jobs.Nodup)
    (sub : jobs ⊆ .range I.jobs)
    (range : ∀ j ∈ jobs, 0 ≤ x j ∧ x j ≤ I.upper 0 j - I.lower 0 j)
    (within : ∀ c ∈ constraints, sum jobs (fun j => max (c.coefficient j) 0 * x j) ≤ I.slack c) :
    I.Contains (.polytope constraints) fun _ j => I.lower 0 j + if j ∈ jobs then x j else 0 := by
  refine ⟨fun r hr j hj => ?_, fun c m => ?_⟩
  · obtain rfl : r = 0 := by omega
    have := v.sizes 0 hr j hj
    have := range j
    simp only; split <;> grind only
  · have within := within c m
    rw [slack, ← Rat.add_le_iff_le_sub, ← sum_part _ once List.nodup_range sub, ← sum_add] at within
    refine Rat.le_trans (sum_le_sum fun j _ => ?_) within
    rw [skip_zero, Rat.mul_add, Rat.add_comm, Rat.add_le_add_right]
    split
    next m => exact Rat.mul_le_mul_of_nonneg_right (by grind) (range j m).1
    next => simp

/-- A constraint that has no slack left, although its member `k` could rise, binds and is tight. -/
theorem binding_tight {c : Constraint} {k} (once : jobs.Nodup) (sub : jobs ⊆ .range I.jobs)
    (sizes : ∀ j < I.jobs, I.lower 0 j ≤ I.upper 0 j) (range : ∀ j ∈ jobs, 0 ≤ x j ∧ x j ≤ I.upper 0 j - I.lower 0 j)
    (m : k ∈ jobs) (short : x k < I.upper 0 k - I.lower 0 k) (pos : 0 < c.coefficient k)
    (full : I.slack c ≤ sum jobs fun j => max (c.coefficient j) 0 * x j) :
    ∃ row, I.binding c = some row ∧ row.member k ∧ row.Tight jobs x := by
  have nonneg (j) : 0 ≤ max (c.coefficient j) 0 := by grind
  have member (j) (m : j ∈ jobs) (pos : 0 < c.coefficient j) :
      c.coefficient j ∈ ((List.range I.jobs).filter fun j => 0 < c.coefficient j).map c.coefficient :=
    List.mem_map_of_mem (List.mem_filter.2 ⟨sub m, decide_eq_true pos⟩)
  obtain ⟨greatest, e⟩ := Option.isSome_iff_exists.1 (List.isSome_max?_of_mem (member k m pos))
  have most (j m pos) := (List.max?_eq_some_iff.1 e).2 _ (member j m pos)
  refine ⟨⟨fun j => 0 < c.coefficient j, I.slack c / greatest⟩, ?_, decide_eq_true pos, ?_⟩
  · simp only [binding, Memo.get_of, e]
    refine if_pos ?_
    have spare := le_sum (f := fun j => max (c.coefficient j) 0 * (I.upper 0 j - I.lower 0 j - x j))
      (fun j m => Rat.mul_nonneg (nonneg j) ((Rat.le_iff_sub_nonneg _ _).1 (range j m).2)) m
    have := Rat.mul_pos (show 0 < max (c.coefficient k) 0 by grind) ((Rat.lt_iff_sub_pos _ _).1 short)
    have whole := sum_part_le (f := fun j => max (c.coefficient j) 0 * (I.upper 0 j - I.lower 0 j))
      once List.nodup_range sub
      fun j m => Rat.mul_nonneg (nonneg j) ((Rat.le_iff_sub_nonneg _ _).1 (sizes j (List.mem_range.1 m)))
    rw [sum_congr (l := jobs)
      (g := fun j => max (c.coefficient j) 0 * (I.upper 0 j - I.lower 0 j - x j) + max (c.coefficient j) 0 * x j)
      (fun j _ => by grind only), sum_add] at whole
    rw [sum_filter, sum_congr (g := fun j => max (c.coefficient j) 0 * (I.upper 0 j - I.lower 0 j)) fun j _ => ?_]
    · grind only
    · by_cases h : c.coefficient j ≤ 0 <;> simp [Rat.max_def, ← Rat.not_le, h]
  · have pos' : 0 < greatest := by have := most k m pos; grind only
    refine Rat.not_lt.1 fun lt => Rat.not_le.2 ((Rat.lt_div_iff pos').1 lt) (Rat.le_trans full ?_)
    rw [← sum_mul]
    refine sum_le_sum fun j m => ?_
    by_cases h : c.coefficient j ≤ 0
    · simp [Rat.max_def, Rat.not_lt.2 h, h]
    · simpa [Rat.max_def, Rat.not_le.1 h, h, Rat.mul_comm] using Rat.mul_le_mul_of_nonneg_left
        (most j m (Rat.not_le.1 h)) (range j m).1

theorem Fits.stuck {rows} (fits : I.Fits (.polytope constraints) 0 L jobs) (v : I.Valid (.polytope constraints))
    (one : I.rows = 1)
    (slacks : ∀ c ∈ constraints, 0 ≤ I.slack c) (all : constraints.filterMap I.binding ⊆ rows) :
    ∃ x, I.Stuck rows L jobs x := by
  have sizes := v.sizes 0 (by omega)
  obtain ⟨x, within, stuck⟩ :=
    exists_stuck constraints (fun c j => max (c.coefficient j) 0) I.slack (fun j => I.upper 0 j - I.lower 0 j)
      jobs fits.once (by grind) (fun j m => (Rat.le_iff_sub_nonneg _ _).1 (sizes j (fits.known j m)).2) slacks
  have range (j m) := And.intro (stuck j m).1 (stuck j m).2.1
  refine ⟨x, fun j m => ⟨fits.known j m, (sizes j (fits.known j m)).1, (stuck j m).1⟩, ?_, fun j m => ?_⟩
  · have := fits.allows _ (contains_overruns v one fits.once fits.subset range within)
    rwa [sum_add, sum_congr (f := fun j => if j ∈ jobs then x j else 0) fun j m => if_pos m] at this
  by_cases top : x j = I.upper 0 j - I.lower 0 j
  · exact .inl (by grind only)
  obtain ⟨c, mc, pos, full⟩ := (stuck j m).2.2.resolve_left top
  obtain ⟨row, e, tight⟩ := binding_tight fits.once fits.subset (fun j hj => (sizes j hj).2) range m
    (Rat.lt_of_le_of_ne (range j m).2 top) (by grind) full
  exact .inr ⟨row, all (List.mem_filterMap.2 ⟨c, mc, e⟩), tight⟩

end Instance
end Schedcert
