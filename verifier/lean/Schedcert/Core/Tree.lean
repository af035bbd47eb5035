import Schedcert.Core.Tests
import Schedcert.Core.Cover

/-! Proofs that no schedule meets some demands: a tree of cases, each closed by `weights` or `cover`. -/

namespace Schedcert

inductive Tree where
  /-- The job is `on` the machine or a twin, and then we swap the two, or it is `off` them all. -/
  | split (job : Job) (machine : Machine) (on off : Tree)
  | weights (weighing : Weighing)
  | cover (weighing : Weighing) (cover : Cover)

/-- A hint: the tests, each with the number of its demand, and the rest of a `Context`. -/
structure Proof where
  tests : Array (Nat × TestHint)
  fitting : List Nat
  kind : Machine → Machine
  tree : Tree

namespace Context

def closes (ctx : Context) (case : Case) : Tree → Bool
  | .weights w => ctx.outweighs case w
  | .cover w cover => ctx.covers case w cover
  | .split j i on off =>
    let m := ctx.I.machines
    j < ctx.I.jobs && i < m && !(case.placed.get i).contains j &&
    ctx.closes { case with placed := .of m fun k => if k = i then j :: case.placed.get k else case.placed.get k } on &&
    ctx.closes
      { case with barred := .of m fun k => if ctx.twins case k i then j :: case.barred.get k else case.barred.get k }
      off

theorem closes_sound {ctx : Context} {case tree A} (h : ctx.closes case tree = true) (sound : ctx.Sound) :
    ¬ ctx.Solves case A := by
  induction tree generalizing case A with
  | weights => exact outweighs_sound h sound
  | cover => exact covers_sound h sound
  | split j i on off ihOn ihOff =>
    simp only [closes, Bool.and_eq_true, decide_eq_true_eq, Bool.not_eq_true', List.contains_eq_mem,
      decide_eq_false_iff_not] at h
    obtain ⟨⟨⟨⟨hj, hi⟩, fresh⟩, on⟩, off⟩ := h
    intro solves
    by_cases twins : ctx.twins case (A j) i
    · have B := solves.swap sound (solves.meets.1 j hj).1 hi twins
      have here : swap (A j) i A j = i := if_pos rfl
      refine ihOn on ⟨B.meets, fun k => ?_, fun k => ?_, B.barred⟩ <;> simp only [Memo.get_of]
      · have := B.once k; grind
      · have := B.placed k; grind
    · refine ihOff off ⟨solves.meets, solves.once, solves.placed, fun k => ?_⟩
      have := solves.barred k
      simp only [Memo.get_of]; grind

end Context

namespace Instance
variable (I : Instance)

/-- Whether each machine differs in nothing from the one that names its kind. -/
def alike (kind : Machine → Machine) : Bool :=
  let restricted := (List.range I.jobs).filter fun j => (I.eligible j).isSome
  every I.machines fun i => kind i == i ||
    I.row i == I.row (kind i) && I.speed i == I.speed (kind i) &&
      restricted.all fun j => I.eligibleFor j i == I.eligibleFor j (kind i)

/-- A test is made, and its hint checked, when it is first asked. -/
def context (demands : List Demand) (proof : Proof) : Context :=
  let tests := Memo.lazily proof.tests.size fun k => proof.tests[k]?.bind fun (demand, hint) =>
    demands[demand]?.bind fun d => (I.test d.set hint).map (d.limit, ·)
  ⟨I, demands, proof.kind,
    fun k i q => (tests.get k).get.any fun (limit, test) => test (I.row i) (limit.times (I.speed i)) q, proof.fitting⟩

def refutes (demands : List Demand) (proof : Proof) : Bool :=
  I.alike proof.kind && (I.context demands proof).closes ⟨.of 0 fun _ => [], .of 0 fun _ => []⟩ proof.tree

variable {I}

theorem alike_sound {kind i} (h : I.alike kind = true) (hi : i < I.machines) : I.Alike i (kind i) := by
  simp only [alike, every_iff, Bool.or_eq_true, Bool.and_eq_true, beq_iff_eq, List.all_eq_true, List.mem_filter,
    List.mem_range] at h
  obtain same | ⟨⟨row, speed⟩, eligible⟩ := h i hi
  · simp [Alike, same]
  refine ⟨row, speed, fun j hj => ?_⟩
  cases e : I.eligible j
  · simp [Eligible, e]
  · rw [← eligibleFor_iff, eligible j (by simp [hj, e]), eligibleFor_iff]

theorem mem_jobsOn {A i j} : j ∈ I.jobsOn A i ↔ j < I.jobs ∧ A j = i := by simp [jobsOn]

theorem nodup_jobsOn {A i} : (I.jobsOn A i).Nodup := nodup_filter _ List.nodup_range

theorem Valid.load_mul {U A q i} (v : I.Valid U) (hi : i < I.machines) :
    I.load A q i * I.speed i = sum (I.jobsOn A i) (q (I.row i)) :=
  Rat.div_mul_cancel (Rat.ne_of_gt (v.speed i hi))

theorem refutes_sound {demands proof A} (h : I.refutes demands proof = true) (valid : ∀ d ∈ demands, I.Valid d.set)
    (feasible : I.Feasible A) :
    ¬ ∀ d ∈ demands, ∀ q, I.Contains d.set q → ∀ i < I.machines, d.limit.Allows (I.load A q i) := fun meets => by
  rw [refutes, Bool.and_eq_true] at h
  refine Context.closes_sound h.2 ⟨fun i => alike_sound h.1, ?_⟩ (A := A) ⟨⟨feasible, meets⟩, by simp, by simp, by simp⟩
  intro k i q set B yes meets hi sub once here
  simp only [context, Memo.get_lazily, Option.any_eq_true, Option.bind_eq_some_iff, Option.map_eq_some_iff] at yes
  obtain ⟨_, ⟨_, _, d, m, test, made, rfl⟩, yes⟩ := yes
  have md := List.mem_of_getElem? m
  have v := valid d md
  refine test_sound v made _ (row_lt hi) _ q set yes sub ⟨once, fun j m => (here j m).1, fun s ms => ?_⟩
  refine ((meets.2 d md s ms i hi).times (v.speed i hi)).mono
    (Rat.le_trans ?_ (Rat.le_iff_eq_or_lt.2 (.inr (v.load_mul hi).symm)))
  exact sum_part_le once nodup_jobsOn (fun j m => mem_jobsOn.2 (here j m)) fun j m =>
    v.nonneg ms _ (row_lt hi) j (mem_jobsOn.1 m).1

end Instance
end Schedcert
