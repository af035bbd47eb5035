import Schedcert.Core.Fits
import Schedcert.Core.Threshold

/-! The test `tight` of a polytope: a machine's jobs rise until each is at its upper size or in a tight constraint. -/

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
    obtain ⟨t, m, least⟩ := exists_greatest (- ·) (l := d k :: (rows.filter (0 < a · k)).map fun c => left c / a c k) (by simp)
    simp only [List.mem_cons, List.mem_map, List.mem_filter, decide_eq_true_eq, Rat.neg_le_neg_iff] at m least
    have cancel (c) (pos : 0 < a c k) : a c k * (left c / a c k) = left c := by
      rw [Rat.mul_comm, Rat.div_mul_cancel (Rat.ne_of_gt pos)]
    have t0 : 0 ≤ t := by
      obtain rfl | ⟨c, ⟨m, pos⟩, rfl⟩ := m
      · exact hd.1
      · exact Rat.le_of_mul_le_mul_left (by simpa [cancel c pos] using (Rat.le_iff_sub_nonneg _ _).1 (within c m)) pos
    have other (j) (m : j ∈ jobs) : j ≠ k := fun e => once.1 (e ▸ m)
    have used (c) : sum (k :: jobs) (fun j => a c j * if j = k then t else x j) = a c k * t + sum jobs fun j => a c j * x j := by
      rw [sum_cons, if_pos rfl, sum_congr (g := fun j => a c j * x j) fun j m => by rw [if_neg (other j m)]]
    refine ⟨fun j => if j = k then t else x j, fun c mc => ?_, List.forall_mem_cons.2 ⟨?_, fun j mj => ?_⟩⟩ <;> simp only [used]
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

/-- Under the overruns `x` the jobs are within the limit, and each is at its upper size or in one of the tight `rows`. -/
structure Stuck (rows : List Binding) (L : Limit) (jobs : List Job) (x : Job → Rat) : Prop where
  known : ∀ j ∈ jobs, j < I.jobs ∧ 0 ≤ I.lower 0 j ∧ 0 ≤ x j
  allows : L.Allows (sum jobs (I.lower 0) + sum jobs x)
  held : ∀ j ∈ jobs, I.lower 0 j + x j = I.upper 0 j ∨ ∃ row ∈ rows, row.member j ∧ row.Tight jobs x

/-- One knapsack for each choice of the tight rows. Only rows that share no job add their reserves up. -/
def choices (unit : Nat) (L : Limit) (q : Query) : List Binding → (stopped counted : Job → Bool) → (reserve : Rat) → Bool
  | [], stopped, _, reserve =>
    q.plain (fun j => down unit (if stopped j then I.lower 0 j else I.upper 0 j)) ((L.less reserve).times unit).ceiling
  | row :: rows, stopped, counted, reserve =>
    (L.less reserve).ceiling == 0 || choices unit L q rows stopped counted reserve &&
      let wider := Memo.of I.jobs fun j => stopped j || row.member j
      if every I.jobs fun j => !(row.member j && counted j)
      then choices unit L q rows wider.get (fun j => counted j || row.member j) (reserve + row.reserve)
      else every I.jobs (fun j => !row.member j || stopped j) || choices unit L q rows wider.get counted reserve

/-- The knapsack of the hinted sizes, counted in `1 / unit`, if each is at most the job's least share of `c`. -/
def shares (rows : List Binding) (size : Job → Nat) (unit c : Nat) (L : Limit) (q : Query) : Bool :=
  (L.times unit).ceiling ≤ c && (q.placed ++ q.free).all (fun j => size j ≤ I.upper 0 j * unit &&
    rows.all fun row => !row.member j || size j * (c - row.reserve * unit) ≤ c * (I.lower 0 j * unit)) &&
  q.plain size (L.times unit).ceiling

/-- With `linear`, the sizes and the `c` of `shares`. -/
def tightTest (constraints : List Constraint) (unit : Nat) (linear : Option ((Job → Nat) × Nat)) : Option Test :=
  let rows := (constraints.filterMap I.binding).mergeSort fun a b => b.reserve ≤ a.reserve
  if 0 < unit ∧ constraints.all (0 ≤ I.slack ·) then some fun _ L q =>
    match linear with
    | none => I.choices unit L q rows (fun _ => false) (fun _ => false) 0
    | some (size, c) => I.shares rows size unit c L q
  else none

variable {I} {L : Limit} {jobs set : List Job} {x : Job → Rat} {q : Query} {constraints : List Constraint}

theorem skip_zero (a x : Rat) : (if a = 0 then 0 else a * x) = a * x := by split <;> simp [*]

theorem contains_overruns (v : I.Valid (.polytope constraints)) (one : I.rows = 1) (once : jobs.Nodup) (sub : jobs ⊆ .range I.jobs)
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
    have whole := sum_part_le (f := fun j => max (c.coefficient j) 0 * (I.upper 0 j - I.lower 0 j)) once List.nodup_range sub
      fun j m => Rat.mul_nonneg (nonneg j) ((Rat.le_iff_sub_nonneg _ _).1 (sizes j (List.mem_range.1 m)))
    rw [sum_congr (l := jobs) (g := fun j => max (c.coefficient j) 0 * (I.upper 0 j - I.lower 0 j - x j) + max (c.coefficient j) 0 * x j)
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
    · simpa [Rat.max_def, Rat.not_le.1 h, h, Rat.mul_comm] using Rat.mul_le_mul_of_nonneg_left (most j m (Rat.not_le.1 h)) (range j m).1

theorem Fits.stuck {rows} (fits : I.Fits (.polytope constraints) 0 L jobs) (v : I.Valid (.polytope constraints)) (one : I.rows = 1)
    (slacks : ∀ c ∈ constraints, 0 ≤ I.slack c) (all : constraints.filterMap I.binding ⊆ rows) : ∃ x, I.Stuck rows L jobs x := by
  have sizes := v.sizes 0 (by omega)
  obtain ⟨x, within, stuck⟩ := exists_stuck constraints (fun c j => max (c.coefficient j) 0) I.slack (fun j => I.upper 0 j - I.lower 0 j)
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

theorem choices_sound {unit all rows stopped counted reserve} (h : I.choices unit L q rows stopped counted reserve = true) (pos : 0 < unit)
    (sub : set.Sublist q.free) (same : jobs = q.placed ++ set) (stuck : I.Stuck all L jobs x) (inside : ∀ j, counted j → stopped j)
    (kept : reserve ≤ sum jobs fun j => if counted j then x j else 0)
    (held : ∀ j ∈ jobs, ¬stopped j → I.lower 0 j + x j = I.upper 0 j ∨ ∃ row ∈ rows, row.member j ∧ row.Tight jobs x) : q.Met set := by
  have room {counted : Job → Bool} {reserve} {size : Job → Rat} (kept : reserve ≤ sum jobs fun j => if counted j then x j else 0)
      (each : ∀ j ∈ jobs, size j + (if counted j then x j else 0) ≤ I.lower 0 j + x j) : (L.less reserve).Allows (sum jobs size) := by
    have := sum_le_sum each
    rw [sum_add, sum_add] at this
    exact stuck.allows.less (by grind only)
  induction rows generalizing stopped counted reserve with
  | nil =>
    simp only [List.not_mem_nil, false_and, exists_false, or_false] at held
    refine Query.plain_sound h sub (same ▸ (room kept fun j m => ?_).rounded pos fun j m => ?_) <;>
      have := stuck.known j m <;> have := held j m <;> have := inside j <;> grind only
  | cons row rows ih =>
    simp only [choices, Memo.get_of, Bool.or_eq_true, Bool.and_eq_true, beq_iff_eq] at h
    obtain zero | ⟨loose, tight⟩ := h
    · have := room (size := fun _ => 0) kept fun j m => by have := stuck.known j m; grind only
      exact absurd (Limit.Allows.lt_ceiling (k := 0) (by simpa using this)) (by omega)
    simp only [List.mem_cons, exists_eq_or_imp] at held
    by_cases matters : row.Tight jobs x
    case neg => exact ih loose inside kept fun j m free => by simpa [matters] using held j m free
    have held' (j) (m : j ∈ jobs) (free : ¬(stopped j || row.member j)) :
        I.lower 0 j + x j = I.upper 0 j ∨ ∃ row ∈ rows, row.member j ∧ row.Tight jobs x := by
      rw [Bool.or_eq_true, not_or] at free
      simpa [free.2] using held j m free.1
    split at tight
    next apart =>
      refine ih tight (fun j => by have := inside j; grind) ?_ held'
      refine Rat.le_trans (Rat.le_trans (Rat.add_le_add_right.2 kept) (Rat.add_le_add_left.2 matters)) ?_
      rw [← sum_add]
      exact sum_le_sum fun j m => by have := every_iff.1 apart j (stuck.known j m).1; grind
    next =>
      rcases Bool.or_eq_true _ _ ▸ tight with within | tight
      · exact ih loose inside kept fun j m free => held' j m (by have := every_iff.1 within j (stuck.known j m).1; grind)
      · exact ih tight (fun j c => by simp [inside j c]) kept held'

theorem shares_sound {rows size unit c} (h : I.shares rows size unit c L q = true) (pos : 0 < unit) (sub : set.Sublist q.free)
    (same : jobs = q.placed ++ set) (stuck : I.Stuck rows L jobs x) : q.Met set := by
  simp only [shares, Bool.and_eq_true, Bool.or_eq_true, decide_eq_true_eq, List.all_eq_true] at h
  obtain ⟨⟨roomy, each⟩, h⟩ := h
  have unit0 := Rat.natCast_nonneg (a := unit)
  -- The machine keeps aside the greatest reserve of a tight row.
  have found := exists_greatest Binding.reserve
    (List.cons_ne_nil (Binding.mk (fun _ => false) 0) (rows.filter fun row : Binding => decide (row.Tight jobs x)))
  obtain ⟨top, m, greatest⟩ := found
  simp only [List.mem_cons, List.mem_filter, decide_eq_true_eq] at m greatest
  have tight : top.Tight jobs x := m.elim (fun e => by simp [e, Binding.Tight]) (·.2)
  have kept : 0 ≤ top.reserve * unit := Rat.mul_nonneg (greatest _ (.inl rfl)) unit0
  let rest (j : Job) : Rat := if top.member j then 0 else x j
  have scaled : (L.times unit).Allows (top.reserve * unit + sum jobs fun j => (I.lower 0 j + rest j) * unit) := by
    refine (stuck.allows.times (Rat.natCast_pos.2 pos)).mono ?_
    rw [sum_mul, ← Rat.add_mul, sum_add,
      sum_congr (f := x) (g := fun j => (if top.member j then x j else 0) + rest j) fun j _ => by simp only [rest]; grind only, sum_add]
    exact Rat.mul_le_mul_of_nonneg_right (by unfold Binding.Tight at tight; grind only) unit0
  refine Query.plain_sound h sub (Limit.Allows.lt_ceiling ?_)
  rw [cast_total, ← same]
  refine scaled.stretched (Rat.natCast_le_natCast.2 roomy) kept fun j mj => ?_
  obtain ⟨whole, own⟩ := each j ((sub.append_left _).subset (same ▸ mj))
  obtain ⟨_, low, over⟩ := stuck.known j mj
  have rest0 : 0 ≤ rest j := by simp only [rest]; grind only
  refine ⟨Rat.mul_nonneg (Rat.add_nonneg low rest0) unit0, ?_⟩
  by_cases held : ∃ row ∈ rows, row.member j ∧ row.Tight jobs x
  · obtain ⟨row, m, member, tight⟩ := held
    have := (own row m).resolve_left (by simp [member])
    have := Rat.mul_le_mul_of_nonneg_left (greatest row (.inr ⟨m, tight⟩)) (Rat.mul_nonneg (Rat.natCast_nonneg (a := size j)) unit0)
    have := Rat.mul_nonneg (Rat.natCast_nonneg (a := c)) (Rat.mul_nonneg rest0 unit0)
    grind only
  · have free : rest j = x j := if_neg fun member => m.elim (fun e => by simp [e] at member) fun m => held ⟨top, m.1, member, m.2⟩
    rw [free, (stuck.held j mj).resolve_right held]
    have := Rat.mul_le_mul_of_nonneg_left whole (Rat.natCast_nonneg (a := c))
    have := Rat.mul_nonneg (Rat.natCast_nonneg (a := size j)) kept
    grind only

theorem tightTest_sound {unit linear test} (v : I.Valid (.polytope constraints)) (h : I.tightTest constraints unit linear = some test) :
    I.Sound (.polytope constraints) test := by
  simp only [tightTest, Option.ite_none_right_eq_some, Option.some.injEq, List.all_eq_true, decide_eq_true_eq] at h
  obtain ⟨⟨pos, slacks⟩, rfl⟩ := h
  have one : I.rows = 1 := if_neg (by simpa [wellFormedSet] using v.set)
  intro r hr L q set h sub fits
  obtain rfl : r = 0 := by omega
  obtain ⟨x, stuck⟩ := fits.stuck v one slacks (List.mergeSort_perm _ fun a b => b.reserve ≤ a.reserve).symm.subset
  simp only at h
  split at h
  · exact choices_sound h pos sub rfl stuck (by simp) (by simp only [Bool.false_eq_true, if_false, sum_zero, Rat.le_refl]) fun j m _ => stuck.held j m
  · exact shares_sound h pos sub rfl stuck

end Instance
end Schedcert
