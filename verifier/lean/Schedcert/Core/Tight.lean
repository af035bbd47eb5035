import Schedcert.Core.Stuck

/-! The test `tight` of a polytope: a knapsack for each choice of tight constraints, or one of linear sizes. -/

namespace Schedcert
namespace Instance
variable (I : Instance)

/-- One knapsack for each choice of the tight rows. Only rows that share no job add their reserves up. -/
def choices (unit : Nat) (L : Limit) (q : Query) :
    List Binding → (stopped counted : Job → Bool) → (reserve : Rat) → Bool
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

theorem choices_sound {unit all rows stopped counted reserve}
    (h : I.choices unit L q rows stopped counted reserve = true) (pos : 0 < unit)
    (sub : set.Sublist q.free) (same : jobs = q.placed ++ set) (stuck : I.Stuck all L jobs x)
    (inside : ∀ j, counted j → stopped j)
    (kept : reserve ≤ sum jobs fun j => if counted j then x j else 0)
    (held : ∀ j ∈ jobs, ¬stopped j → I.lower 0 j + x j = I.upper 0 j ∨ ∃ row ∈ rows, row.member j ∧ row.Tight jobs x) :
    q.Met set := by
  have room {counted : Job → Bool} {reserve} {size : Job → Rat}
      (kept : reserve ≤ sum jobs fun j => if counted j then x j else 0)
      (each : ∀ j ∈ jobs, size j + (if counted j then x j else 0) ≤ I.lower 0 j + x j) :
        (L.less reserve).Allows (sum jobs size) := by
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
      · exact ih loose inside kept fun j m free =>
          held' j m (by have := every_iff.1 within j (stuck.known j m).1; grind)
      · exact ih tight (fun j c => by simp [inside j c]) kept held'

theorem shares_sound {rows size unit c} (h : I.shares rows size unit c L q = true) (pos : 0 < unit)
    (sub : set.Sublist q.free) (same : jobs = q.placed ++ set) (stuck : I.Stuck rows L jobs x) : q.Met set := by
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
      sum_congr (f := x) (g := fun j => (if top.member j then x j else 0) + rest j) fun j _ => by
        simp only [rest]; grind only, sum_add]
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
    have := Rat.mul_le_mul_of_nonneg_left (greatest row (.inr ⟨m, tight⟩))
        (Rat.mul_nonneg (Rat.natCast_nonneg (a := size j)) unit0)
    have := Rat.mul_nonneg (Rat.natCast_nonneg (a := c)) (Rat.mul_nonneg rest0 unit0)
    grind only
  · have free : rest j = x j := if_neg fun member => m.elim (fun e => by simp [e] at member) fun m =>
      held ⟨top, m.1, member, m.2⟩
    rw [free, (stuck.held j mj).resolve_right held]
    have := Rat.mul_le_mul_of_nonneg_left whole (Rat.natCast_nonneg (a := c))
    have := Rat.mul_nonneg (Rat.natCast_nonneg (a := size j)) kept
    grind only

theorem tightTest_sound {unit linear test} (v : I.Valid (.polytope constraints))
    (h : I.tightTest constraints unit linear = some test) : I.Sound (.polytope constraints) test := by
  simp only [tightTest, Option.ite_none_right_eq_some, Option.some.injEq, List.all_eq_true, decide_eq_true_eq] at h
  obtain ⟨⟨pos, slacks⟩, rfl⟩ := h
  have one : I.rows = 1 := if_neg (by simpa [wellFormedSet] using v.set)
  intro r hr L q set h sub fits
  obtain rfl : r = 0 := by omega
  obtain ⟨x, stuck⟩ := fits.stuck v one slacks (List.mergeSort_perm _ fun a b => b.reserve ≤ a.reserve).symm.subset
  simp only at h
  split at h
  · exact choices_sound h pos sub rfl stuck (by simp)
      (by simp only [Bool.false_eq_true, if_false, sum_zero, Rat.le_refl]) fun j m _ => stuck.held j m
  · exact shares_sound h pos sub rfl stuck

end Instance
end Schedcert
