import Schedcert.Core.Fits

/-! The cases of a proof that no schedule meets some demands, twin machines, and the weighing of a case's jobs. -/

namespace Schedcert

/-- Every load must be within the limit in every scenario of the set. -/
structure Demand where
  set : Uncertainty
  limit : Limit

/-- What stays the same in every case of a proof. -/
structure Context where
  I : Instance
  demands : List Demand
  /-- Machines of one kind differ in nothing. -/
  kind : Machine → Machine
  /-- The answer of a test, by its number, about a machine. -/
  ask : Nat → Machine → Query → Bool
  /-- The tests that may excuse a heavy set, by showing that it does not fit. -/
  fitting : List Nat

/-- For each machine, the jobs that are placed on it and those that are barred from it. -/
structure Case where
  placed : Memo (List Job)
  barred : Memo (List Job)

/-- A hint: a weight for each wanted job, and for each machine the most that it carries, the twin that stands for it,
and a test. -/
structure Weighing where
  wanted : Job → Bool
  weight : Job → Nat
  most : Machine → Nat
  group : Machine → Machine
  test : Machine → Nat

def swap (i k : Machine) (A : Schedule) : Schedule := fun j => if A j = i then k else if A j = k then i else A j

theorem swap_beq {i k x j A} : (swap i k A j == x) = (A j == if x = i then k else if x = k then i else x) := by
  rw [Bool.eq_iff_iff, beq_iff_eq, beq_iff_eq]
  unfold swap; grind only

def Instance.eligibleFor (I : Instance) (j : Job) (i : Machine) : Bool := (I.eligible j).all (·.contains i)

theorem Instance.eligibleFor_iff {I : Instance} {j i} : I.eligibleFor j i = true ↔ I.Eligible j i := by
  cases h : I.eligible j <;> simp [eligibleFor, Eligible, h]

def Instance.Alike (I : Instance) (i k : Machine) : Prop :=
  I.row i = I.row k ∧ I.speed i = I.speed k ∧ ∀ j < I.jobs, I.Eligible j i ↔ I.Eligible j k

namespace Context
variable (ctx : Context)

def Meets (A : Schedule) : Prop :=
  ctx.I.Feasible A ∧
    ∀ d ∈ ctx.demands, ∀ q, ctx.I.Contains d.set q → ∀ i < ctx.I.machines, d.limit.Allows (ctx.I.load A q i)

structure Sound : Prop where
  alike : ∀ i < ctx.I.machines, ctx.I.Alike i (ctx.kind i)
  ask : ∀ test i q set A, ctx.ask test i q = true → ctx.Meets A → i < ctx.I.machines → set.Sublist q.free →
    (q.placed ++ set).Nodup → (∀ j ∈ q.placed ++ set, j < ctx.I.jobs ∧ A j = i) → q.Met set

/-- The schedule meets the demands, and belongs to the case. -/
structure Solves (case : Case) (A : Schedule) : Prop where
  meets : ctx.Meets A
  once : ∀ i, (case.placed.get i).Nodup
  placed : ∀ i, ∀ j ∈ case.placed.get i, j < ctx.I.jobs ∧ A j = i
  barred : ∀ i, ∀ j ∈ case.barred.get i, A j ≠ i

def twins (case : Case) (i k : Machine) : Bool :=
  i == k || ctx.kind i == ctx.kind k && (case.placed.get i).isEmpty && (case.placed.get k).isEmpty &&
    case.barred.get i == case.barred.get k

/-- Whether on each machine every set of `jobs` that fits, and weighs `least` or more, is `listed` for its group. -/
def onlyListed (case : Case) (w : Weighing) (jobs : List Job) (least : Machine → Nat)
    (listed : Machine → List Job → Bool) : Bool :=
  every ctx.I.machines fun i =>
    let g := w.group i
    g < ctx.I.machines && ctx.twins case i g && w.most i == w.most g && w.group g == g && (g != i ||
      let placed := case.placed.get i
      let free := jobs.filter fun j => ctx.I.eligibleFor j i && !(case.barred.get i).contains j
      free.all (!placed.contains ·) && ctx.ask (w.test i) i ⟨placed, free, w.weight, least i, fun set =>
        listed i set || ctx.fitting.any (ctx.ask · i (.unfit (placed ++ set)))⟩)

/-- The rule `weights`: the jobs weigh more than the machines carry. -/
def outweighs (case : Case) (w : Weighing) : Bool :=
  let jobs := (List.range ctx.I.jobs).filter w.wanted
  total (.range ctx.I.machines) w.most < total jobs w.weight &&
    ctx.onlyListed case w jobs (w.most · + 1) fun _ _ => false

variable {ctx} {case : Case} {A : Schedule} {i k : Machine} {w : Weighing}

theorem meets_swap (h : ctx.Meets A) (hi : i < ctx.I.machines) (hk : k < ctx.I.machines) (alike : ctx.I.Alike i k) :
    ctx.Meets (swap i k A) := by
  refine ⟨fun j hj => ?_, fun d m q mq x hx => ?_⟩
  · have := h.1 j hj
    have := alike.2.2 j hj
    unfold swap; grind only
  · let y := if x = i then k else if x = k then i else x
    have jobs : ctx.I.jobsOn (swap i k A) x = ctx.I.jobsOn A y := List.filter_congr fun j _ => swap_beq
    have same : ctx.I.row x = ctx.I.row y ∧ ctx.I.speed x = ctx.I.speed y ∧ y < ctx.I.machines := by
      have := alike.1; have := alike.2.1; simp only [y]; grind only
    simpa only [Instance.load, jobs, same] using h.2 d m q mq y same.2.2

/-- Swapping twins keeps a schedule in the case. -/
theorem Solves.swap (h : ctx.Solves case A) (sound : ctx.Sound) (hi : i < ctx.I.machines) (hk : k < ctx.I.machines)
    (twins : ctx.twins case i k = true) : ctx.Solves case (swap i k A) := by
  simp only [Context.twins, Bool.or_eq_true, Bool.and_eq_true, beq_iff_eq, List.isEmpty_iff] at twins
  obtain rfl | ⟨⟨⟨kind, idle⟩, idle'⟩, barred⟩ := twins
  · rwa [show Schedcert.swap i i A = A from funext fun j => by unfold Schedcert.swap; grind only]
  have a := sound.alike i hi
  have b := kind ▸ sound.alike k hk
  refine ⟨meets_swap h.meets hi hk
      ⟨a.1.trans b.1.symm, a.2.1.trans b.2.1.symm, fun j hj => (a.2.2 j hj).trans (b.2.2 j hj).symm⟩,
    h.once, fun x j m => ?_, fun x j m => ?_⟩
  · obtain ⟨hj, rfl⟩ := h.placed x j m
    exact ⟨hj, (if_neg fun e => by simp [e, idle] at m).trans (if_neg fun e => by simp [e, idle'] at m)⟩
  · rw [← beq_eq_false_iff_ne, swap_beq, beq_eq_false_iff_ne]
    refine h.barred _ j ?_
    split
    next e => rwa [← barred, ← e]
    split
    next e => rwa [barred, ← e]
    exact m

theorem onlyListed_sound {jobs least listed} (h : ctx.onlyListed case w jobs least listed = true) (sound : ctx.Sound)
    (solves : ctx.Solves case A) (sub : jobs.Sublist (.range ctx.I.jobs)) (hi : i < ctx.I.machines) :
    w.most (w.group i) = w.most i ∧ (least (w.group i) ≤ total (jobs.filter (A · == i)) w.weight →
      ∃ set, set.Perm (jobs.filter (A · == i)) ∧ listed (w.group i) set = true) := by
  simp only [onlyListed, every_iff, Bool.and_eq_true, Bool.or_eq_true, decide_eq_true_eq, beq_iff_eq] at h
  obtain ⟨⟨⟨⟨hg, twins⟩, most⟩, leads⟩, _⟩ := h i hi
  refine ⟨most.symm, fun heavy => ?_⟩
  obtain ⟨apart, yes⟩ := (h _ hg).2.resolve_left (by simp [leads])
  generalize w.group i = g at *
  -- The group's own machine has the same jobs in the swapped schedule.
  have B := solves.swap sound hi hg twins
  rw [List.filter_congr (q := (swap i g A · == g)) fun j _ => by
    rw [swap_beq]; by_cases e : g = i <;> simp [e]] at heavy ⊢
  generalize swap i g A = A at B heavy
  have known (j) (m : j ∈ jobs) := List.mem_range.1 (sub.subset m)
  have part : (jobs.filter (A · == g)).Sublist
      (jobs.filter fun j => ctx.I.eligibleFor j g && !(case.barred.get g).contains j) := by
    have := (List.filter_sublist (l := jobs) (p := (A · == g))).filter
      fun j => ctx.I.eligibleFor j g && !(case.barred.get g).contains j
    rwa [List.filter_eq_self.2 fun j m => ?_] at this
    obtain ⟨wanted, rfl⟩ : j ∈ jobs ∧ A j = g := by simpa using m
    simpa [Instance.eligibleFor_iff] using ⟨(B.meets.1 j (known j wanted)).2, fun m => B.barred _ j m rfl⟩
  have once : (case.placed.get g ++ jobs.filter (A · == g)).Nodup :=
    List.nodup_append.2 ⟨B.once g, nodup_filter _ (List.nodup_range.sublist sub), fun a ma b mb e => by
      simpa [← e, ma] using List.all_eq_true.1 apart b (part.subset mb)⟩
  have here (j) (m : j ∈ case.placed.get g ++ jobs.filter (A · == g)) : j < ctx.I.jobs ∧ A j = g :=
    (List.mem_append.1 m).elim (B.placed g j) fun m => by
      rw [List.mem_filter, beq_iff_eq] at m; exact ⟨known j m.1, m.2⟩
  obtain ⟨set, perm, excused⟩ := sound.ask _ _ _ _ A yes B.meets hg part once here heavy
  refine ⟨set, perm, (Bool.or_eq_true _ _ ▸ excused).resolve_right fun unfit => ?_⟩
  obtain ⟨test, _, unfit⟩ := List.any_eq_true.1 unfit
  have perm := perm.append_left (case.placed.get g)
  simpa [Query.Met, Query.unfit] using sound.ask _ _ _ [] A unfit B.meets hg (List.nil_sublist _)
    (by simpa only [Query.unfit, List.append_nil] using perm.nodup_iff.2 once)
    (by simpa only [Query.unfit, List.append_nil] using fun j m => here j (perm.subset m))

theorem Meets.total_eq {jobs : List Job} (h : ctx.Meets A) (sub : jobs.Sublist (.range ctx.I.jobs)) (f : Job → Nat) :
    total (.range ctx.I.machines) (fun i => total (jobs.filter (A · == i)) f) = total jobs f :=
  total_by_machine A f List.nodup_range fun j m => List.mem_range.2 (h.1 j (List.mem_range.1 (sub.subset m))).1

theorem outweighs_sound (h : ctx.outweighs case w = true) (sound : ctx.Sound) : ¬ ctx.Solves case A := fun solves => by
  simp only [outweighs, Bool.and_eq_true, decide_eq_true_eq] at h
  refine Nat.not_le.2 h.1 ?_
  rw [← solves.meets.total_eq List.filter_sublist]
  refine total_le_total fun i m => ?_
  have ⟨same, light⟩ := onlyListed_sound h.2 sound solves List.filter_sublist (List.mem_range.1 m)
  exact Nat.le_of_not_lt fun heavy => by simpa using light (same ▸ heavy)

end Context
end Schedcert
