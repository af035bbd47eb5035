import Schedcert.Core.Cases

/-! The rule `cover`: every machine must take a listed set or nothing, and no choice of those covers the jobs. -/

namespace Schedcert

inductive CoverStep where
  | choose (job : Job)
  | pair (one other : Job)
  | tally (weight : Job → Nat)

/-- A hint: the sets with their groups, where to find a set among them, and the inner tree in preorder. -/
structure Cover where
  sets : Array (Machine × List Job)
  find : Machine → List Job → Nat
  steps : List CoverStep

/-- A listed set. Its loss is the most that its machine carries, less its weight. -/
structure Listed where
  group : Machine
  jobs : List Job
  loss : Nat

/-- A case of the inner tree. `free` has the group of each machine that is left. -/
structure Choice where
  alive : List Listed
  uncovered : List Job
  free : List Machine
  gap : Nat

namespace Choice
variable (c : Choice)

def keep (p : Listed → Bool) : Choice := { c with alive := c.alive.filter p }

def take (set : Listed) : Choice :=
  let (free, gap) := (c.free.erase set.group, c.gap - set.loss)
  ⟨c.alive.filter fun other => other.loss ≤ gap && other.jobs.all (!set.jobs.contains ·) && free.contains other.group,
    c.uncovered.filter (!set.jobs.contains ·), free, gap⟩

/-- The uncovered jobs weigh more than the heaviest living sets of the machines that are left. -/
def outweighs (weight : Job → Nat) : Bool :=
  let weighed := c.alive.map fun set => (set.group, total set.jobs weight)
  total c.free (fun g => ((weighed.filter (·.1 == g)).map (·.2)).max?.getD 0) < total c.uncovered weight

/-- Close the case with the first steps, and return the others. -/
def close : (fuel : Nat) → Choice → List CoverStep → Option (List CoverStep)
  | 0, _, _ => none
  | fuel + 1, c, steps =>
    if c.uncovered.any fun j => c.alive.all (!·.jobs.contains j) then some steps else
    match steps with
    | [] => none
    | .choose j :: steps =>
      if j ∈ c.uncovered then
        (c.alive.filter (·.jobs.contains j)).foldlM (fun steps set => close fuel (c.take set) steps) steps
      else none
    | .pair j k :: steps =>
      if j ∈ c.uncovered ∧ k ∈ c.uncovered then
        (close fuel (c.keep fun set => set.jobs.contains j == set.jobs.contains k) steps).bind
          (close fuel (c.keep fun set => !(set.jobs.contains j && set.jobs.contains k)))
      else none
    | .tally weight :: steps => if c.outweighs weight then some steps else none

/-- The schedule finishes the case, with living sets on the `machines` that are left. -/
structure Finishes (jobs : List Job) (A : Schedule) (group loss : Machine → Nat) (machines : List Machine) : Prop where
  once : machines.Nodup
  free : (machines.map group).Perm c.free
  uncovered : c.uncovered = jobs.filter (A · ∈ machines)
  gap : total machines loss ≤ c.gap
  alive : ∀ i ∈ machines, jobs.filter (A · == i) ≠ [] →
    ∃ set ∈ c.alive, set.group = group i ∧ set.loss = loss i ∧ set.jobs.Perm (jobs.filter (A · == i))

variable {c} {jobs : List Job} {A : Schedule} {group loss : Machine → Nat} {machines : List Machine}

theorem mem_part {set : List Job} {i j} (perm : set.Perm (jobs.filter (A · == i))) : j ∈ set ↔ j ∈ jobs ∧ A j = i := by
  simp [perm.mem_iff]

theorem Finishes.mem (h : c.Finishes jobs A group loss machines) {j} (m : j ∈ c.uncovered) :
    j ∈ jobs ∧ A j ∈ machines := by
  simpa [h.uncovered] using m

theorem Finishes.holder (h : c.Finishes jobs A group loss machines) {j} (m : j ∈ c.uncovered) :
    ∃ set ∈ c.alive, j ∈ set.jobs ∧ set.group = group (A j) ∧ set.loss = loss (A j) ∧
      set.jobs.Perm (jobs.filter (A · == A j)) := by
  obtain ⟨set, alive, facts⟩ := h.alive _ (h.mem m).2 (List.ne_nil_of_mem (a := j) (by simp [(h.mem m).1]))
  exact ⟨set, alive, (mem_part facts.2.2).2 ⟨(h.mem m).1, rfl⟩, facts⟩

theorem Finishes.keep (h : c.Finishes jobs A group loss machines) {p}
    (kept : ∀ i (set : Listed), set.jobs.Perm (jobs.filter (A · == i)) → p set = true) :
    (c.keep p).Finishes jobs A group loss machines :=
  { h with
    alive := fun i m busy => have ⟨set, alive, facts⟩ := h.alive i m busy
      ⟨set, List.mem_filter.2 ⟨alive, kept i set facts.2.2⟩, facts⟩ }

theorem Finishes.take (h : c.Finishes jobs A group loss machines) {set : Listed} {i} (m : i ∈ machines)
    (facts : set.group = group i ∧ set.loss = loss i ∧ set.jobs.Perm (jobs.filter (A · == i))) :
    (c.take set).Finishes jobs A group loss (machines.erase i) := by
  have split := List.perm_cons_erase m
  have free : ((machines.erase i).map group).Perm (c.free.erase set.group) := by
    simpa [facts.1] using ((split.map group).symm.trans h.free).erase (group i)
  have gap : total (machines.erase i) loss ≤ c.gap - set.loss := by
    have := h.gap
    rw [total_perm split, total_cons] at this; omega
  refine ⟨h.once.erase i, free, ?_, gap, fun k mk busy => ?_⟩
  · simp only [Choice.take, h.uncovered, List.filter_filter]
    exact List.filter_congr fun j mj => by simp [h.once.mem_erase_iff, mem_part facts.2.2, mj]
  obtain ⟨differ, was⟩ := h.once.mem_erase_iff.1 mk
  obtain ⟨other, alive, same⟩ := h.alive k was busy
  refine ⟨other, List.mem_filter.2 ⟨alive, ?_⟩, same⟩
  simp only [Bool.and_eq_true, decide_eq_true_eq, List.all_eq_true, List.contains_iff_mem, same.1, same.2.1]
  refine ⟨⟨Nat.le_trans (le_total mk) gap, fun j mj => ?_⟩, free.subset (List.mem_map_of_mem mk)⟩
  simp [mem_part facts.2.2, ((mem_part same.2.2).1 mj).2, differ]

theorem Finishes.light (h : c.Finishes jobs A group loss machines) (weight) : c.outweighs weight = false := by
  simp only [outweighs, decide_eq_false_iff_not, Nat.not_lt]
  rw [← total_by_machine A weight h.once fun j m => (h.mem m).2, ← total_perm h.free, Query.total_map]
  refine total_le_total fun i m => ?_
  rw [h.uncovered, List.filter_filter, List.filter_congr (q := (A · == i)) fun j _ => by
    simpa using fun e : A j = i => e ▸ m]
  by_cases idle : jobs.filter (A · == i) = []
  · simp [idle]
  obtain ⟨set, alive, same, _, perm⟩ := h.alive i m idle
  rw [← total_perm perm]
  exact List.le_max?_getD_of_mem (List.mem_map.2 ⟨_, List.mem_filter.2 ⟨List.mem_map_of_mem alive, by simpa⟩, rfl⟩)

theorem foldlM_none {α β : Type} {f : β → α → Option β} {l : List α} {a} (m : a ∈ l) (fails : ∀ b, f b a = none) (b) :
    l.foldlM f b = none := by
  obtain ⟨s, t, rfl⟩ := List.append_of_mem m
  simp [fails]

theorem Finishes.close_eq_none (h : c.Finishes jobs A group loss machines) (fuel steps) :
    close fuel c steps = none := by
  induction fuel generalizing c machines steps with
  | zero => rfl
  | succ fuel ih =>
    unfold close
    rw [if_neg]
    · split
      · rfl
      next j _ =>
        refine ite_eq_right_iff.2 fun m => ?_
        obtain ⟨set, alive, holds, facts⟩ := h.holder m
        exact foldlM_none (a := set) (by simp [alive, holds]) (ih (h.take (h.mem m).2 facts)) _
      next j k _ =>
        refine ite_eq_right_iff.2 fun both => ?_
        have hj := (h.mem both.1).1
        have hk := (h.mem both.2).1
        by_cases together : A j = A k
        · rw [ih (h.keep fun i set perm => by simp [mem_part perm, hj, hk, together])]; rfl
        · exact Option.bind_eq_none_iff.2 fun _ _ =>
            ih (h.keep fun i set perm => by simp [mem_part perm, hj, hk]; grind only) _
      · simp [h.light]
    · simp only [List.any_eq_true, List.all_eq_true]
      rintro ⟨j, m, bare⟩
      obtain ⟨set, alive, holds, _⟩ := h.holder m
      simpa [holds] using bare set alive

end Choice

namespace Context

def covers (ctx : Context) (case : Case) (w : Weighing) (cover : Cover) : Bool :=
  let jobs := (List.range ctx.I.jobs).filter w.wanted
  let gap := total (.range ctx.I.machines) w.most - total jobs w.weight
  let sets := cover.sets.toList.map fun (g, set) => (⟨g, set, w.most g - total set w.weight⟩ : Listed)
  cover.sets.all (fun (g, set) => total set w.weight ≤ w.most g) &&
  ctx.onlyListed case w jobs (w.most · - gap)
    (fun g set => set.isEmpty || cover.sets[cover.find g set]?.any fun found => found.1 == g && found.2.isPerm set) &&
  (Choice.close (cover.steps.length + 1)
    (.keep ⟨sets, jobs, (List.range ctx.I.machines).map w.group, gap⟩ (·.loss ≤ gap)) cover.steps).isSome

theorem covers_sound {ctx : Context} {case w cover A} (h : ctx.covers case w cover = true) (sound : ctx.Sound) :
    ¬ ctx.Solves case A := fun solves => by
  simp only [covers, Bool.and_eq_true, Array.all_eq_true_iff_forall_mem, decide_eq_true_eq] at h
  obtain ⟨⟨within, listed⟩, closed⟩ := h
  have sub := List.filter_sublist (l := List.range ctx.I.jobs) (p := w.wanted)
  generalize (List.range ctx.I.jobs).filter w.wanted = jobs at *
  generalize hgap : total (.range ctx.I.machines) w.most - total jobs w.weight = gap at *
  let carried (i : Machine) := total (jobs.filter (A · == i)) w.weight
  have found (i) (hi : i < ctx.I.machines) (busy : jobs.filter (A · == i) ≠ []) (heavy : w.most i - gap ≤ carried i) :
      w.most (w.group i) = w.most i ∧ ∃ set, (w.group i, set) ∈ cover.sets ∧ set.Perm (jobs.filter (A · == i)) := by
    have ⟨same, excused⟩ := onlyListed_sound listed sound solves sub hi
    obtain ⟨set, perm, h⟩ := excused (same ▸ heavy)
    simp only [Bool.or_eq_true, List.isEmpty_iff, Option.any_eq_true, Bool.and_eq_true, beq_iff_eq,
      List.isPerm_iff] at h
    obtain rfl | ⟨entry, e, own, alike⟩ := h
    · exact (busy perm.nil_eq.symm).elim
    · exact ⟨same, entry.2, own ▸ Array.mem_of_getElem? e, alike.trans perm⟩
  -- No loss is negative, so none is above the gap.
  have light (i) (hi : i < ctx.I.machines) : carried i ≤ w.most i := Nat.le_of_not_lt fun heavy => by
    obtain ⟨same, set, m, perm⟩ := found i hi (fun e => by simp [carried, e] at heavy) (by omega)
    exact Nat.not_le.2 heavy (by simpa only [same, total_perm perm] using within _ m)
  have losses : total (.range ctx.I.machines) (fun i => w.most i - carried i) ≤ gap := by
    rw [← hgap, ← solves.meets.total_eq sub]
    refine Nat.le_sub_of_add_le (Rat.natCast_le_natCast.1 ?_)
    simp only [Rat.natCast_add, cast_total (l := List.range _), ← sum_add]
    exact sum_le_sum fun i m => by
      rw [← Rat.natCast_add, Nat.sub_add_cancel (light i (List.mem_range.1 m))]; exact Rat.le_refl
  rw [Choice.Finishes.close_eq_none (jobs := jobs) (A := A)
    ⟨List.nodup_range, .refl _, ?_, losses, fun i m busy => ?_⟩] at closed
  · contradiction
  · exact (List.filter_eq_self.2 fun j m => by simpa using (solves.meets.1 j (List.mem_range.1 (sub.subset m))).1).symm
  have small := Nat.le_trans (le_total m) losses
  obtain ⟨same, set, ms, perm⟩ := found i (List.mem_range.1 m) busy (by omega)
  have loss : w.most (w.group i) - total set w.weight = w.most i - carried i := by rw [same, total_perm perm]
  exact ⟨_, List.mem_filter.2 ⟨List.mem_map_of_mem (Array.mem_toList_iff.2 ms), decide_eq_true (loss ▸ small)⟩,
    rfl, loss, perm⟩

end Context
end Schedcert
