import Schedcert.Spec
import Std.Data.HashSet

/-! The checker of an adversary's strategy, and the proof that it is sound. docs/claims.md has the format. -/

namespace Schedcert.Online

/-- Send `job`. Go on at the node that `next` gives for the load that the rule chose, or else stop with `witness`. -/
structure Node where
  job : Nat
  next : List (Nat × Nat)
  witness : List (List Nat)

structure Game where
  m : Nat
  knows : Knows
  ratio : Rat
  told : Nat

/-- The machines' loads and the jobs sent, both sorted, so that plays which differ only in order meet. -/
abbrev Position := List Nat × List Nat

def put (x : Nat) (sorted : List Nat) : List Nat := sorted.merge [x]

/-- `parts` schedules the jobs `sent` and those of `rest` within `c`, and the whole input keeps the promise. -/
def Game.ends (g : Game) (sent rest : List Nat) (parts : List (List Nat)) (c : Nat) : Bool :=
  parts.length == g.m && parts.flatten.mergeSort == (rest ++ sent).mergeSort && parts.all (·.sum ≤ c) &&
  !(rest ++ sent).contains 0 &&
  match g.knows with
  | .nothing => true
  | .decreasing => rest.isEmpty
  | .total => (rest ++ sent).sum == g.told
  | .optimum => (rest ++ sent).sum == g.m * g.told && c == g.told

/-- The schedule of the whole input: the witness without the jobs not sent, or filled up to a promised optimum. -/
def Game.complete (g : Game) (sent : List Nat) (witness : List (List Nat)) : List (List Nat) :=
  match g.knows with
  | .decreasing => Id.run do
    let mut (left, parts) := (sent, [])
    for part in witness do
      let mut kept := []
      for job in part do
        if left.contains job then (left, kept) := (left.erase job, job :: kept)
      parts := kept :: parts
    return parts
  | .optimum => witness.map fun part => if part.sum < g.told then (g.told - part.sum) :: part else part
  | _ => witness

/-- A makespan that the optimum is within, if the adversary can stop here. -/
def Game.stop (g : Game) (sent : List Nat) (witness : List (List Nat)) : Option Nat :=
  let parts := g.complete sent witness
  let c := (parts.map List.sum).foldl max 0
  if g.ends sent (sent.foldl List.erase parts.flatten) parts c then some c else none

def Game.maySend (g : Game) (sent : List Nat) (job : Nat) : Bool :=
  !(g.knows matches .decreasing) || sent.all (job ≤ ·)

/-- Follow every reply from a node. `won` has the positions that are known to be won, and gains this one. -/
def Game.play (g : Game) (nodes : Array Node) : (fuel node : Nat) → Position → (won : Std.HashSet Position) →
    Option (Std.HashSet Position)
  | 0, _, _, _ => none
  | fuel + 1, node, (loads, sent), won =>
    if won.contains (loads, sent) then some won else
    nodes[node]?.bind fun ⟨job, next, witness⟩ =>
    if !g.maySend sent job then none else
    let best := g.stop (put job sent) witness
    let reply won load :=
      let after := put (load + job) (loads.erase load)
      match next.lookup load with
      | some later => g.play nodes fuel later (after, put job sent) won
      | none => if best.any fun (c : Nat) => after.any fun (top : Nat) => g.ratio * c ≤ top then some won else none
    (loads.eraseDups.foldlM reply won).map (·.insert (loads, sent))

def check (m : Nat) (knows : Knows) (ratio : Rat) (told : Nat) (nodes : Array Node) : Bool :=
  0 < m && (Game.play ⟨m, knows, ratio, told⟩ nodes nodes.size 0 (List.replicate m 0, []) {}).isSome

/-! ### Soundness -/

def Game.Beats (g : Game) (rule : List Nat → Fin g.m) : Prop :=
  ∃ jobs c machine, jobs ≠ [] ∧ 0 ∉ jobs ∧ Keeps g.m g.told jobs g.knows ∧ Packs g.m jobs c ∧
    g.ratio * c ≤ load rule machine jobs

/-- The rule is in this position after the input `jobs`, which keeps the promise so far. -/
def Game.Reaches (g : Game) (rule : List Nat → Fin g.m) (jobs : List Nat) (p : Position) : Prop :=
  p.1.Perm ((List.finRange g.m).map (load rule · jobs)) ∧ p.2.Perm jobs ∧
    (g.knows = .decreasing → jobs.Pairwise (· ≤ ·))

def Game.Won (g : Game) (p : Position) : Prop := ∀ rule jobs, g.Reaches rule jobs p → g.Beats rule

theorem put_perm (x : Nat) (l : List Nat) : (put x l).Perm (x :: l) :=
  (List.merge_perm_append _).trans (List.perm_append_singleton x l)

theorem load_le_append {m} (rule : List Nat → Fin m) (i) (rest jobs : List Nat) :
    load rule i jobs ≤ load rule i (rest ++ jobs) := by
  induction rest with
  | nil => simp
  | cons job rest ih => simp only [List.cons_append, load]; omega

theorem Packs.sum_le {m jobs c} : Packs m jobs c → jobs.sum ≤ m * c := by
  rintro ⟨parts, rfl, same, within⟩
  rw [← same.sum_nat]
  clear same
  induction parts with
  | nil => simp
  | cons part parts ih => simp_all [Nat.add_mul]; omega

/-- Where the adversary stops, the rest of the input follows, and cannot lower a load. -/
theorem Game.won_of_ends {g : Game} {loads sent rest parts c top} (ends : g.ends sent rest parts c)
    (some : sent ≠ []) (mem : top ∈ loads) (high : g.ratio * c ≤ (top : Nat)) : g.Won (loads, sent) := by
  intro rule jobs ⟨hloads, hsent, sorted⟩
  obtain ⟨machine, -, rfl⟩ := List.mem_map.1 (hloads.subset mem)
  simp only [Game.ends, Bool.and_eq_true, beq_iff_eq, List.all_eq_true, decide_eq_true_eq] at ends
  obtain ⟨⟨⟨⟨count, same⟩, within⟩, positive⟩, promise⟩ := ends
  have all : (rest ++ sent).Perm (rest ++ jobs) := hsent.append_left rest
  have packs : Packs g.m (rest ++ jobs) c :=
    ⟨parts, count, (List.mergeSort_perm _ _).symm.trans (same ▸ (List.mergeSort_perm _ _).trans all), within⟩
  refine ⟨rest ++ jobs, c, machine, ?_, by rw [← all.mem_iff]; simpa using positive, ?_, packs,
    Rat.le_trans high (Rat.natCast_le_natCast.2 (load_le_append ..))⟩
  · intro none
    simp_all
  · rw [all.sum_nat] at promise
    cases knows : g.knows <;> simp only [knows, Keeps] at promise ⊢
    · simp_all
    · simpa using promise
    · simp only [Bool.and_eq_true, beq_iff_eq] at promise
      exact ⟨promise.2 ▸ packs, fun _ other => Nat.le_of_mul_le_mul_left (promise.1 ▸ other.sum_le) machine.pos⟩

/-- A position is won if there is a job after which each reply leads to one that is. -/
theorem Game.won_of_replies {g : Game} {loads sent job} (may : g.maySend sent job)
    (replies : ∀ x ∈ loads, g.Won (put (x + job) (loads.erase x), put job sent)) : g.Won (loads, sent) := by
  intro rule jobs ⟨hloads, hsent, sorted⟩
  let i := rule (job :: jobs)
  have split := List.perm_cons_erase (List.mem_finRange i)
  have before := hloads.trans (split.map _)
  refine replies (load rule i jobs) (before.mem_iff.2 (by simp)) rule (job :: jobs)
    ⟨(put_perm ..).trans (.trans ?_ (split.map _).symm), (put_perm ..).trans (hsent.cons job), fun knows => ?_⟩
  · have others : ((List.finRange g.m).erase i).map (load rule · (job :: jobs)) =
        ((List.finRange g.m).erase i).map (load rule · jobs) :=
      List.map_congr_left fun k mem => by
        have : i ≠ k := ((List.nodup_finRange _).mem_erase_iff.1 mem).1.symm
        simp_all [load, i]
    rw [List.map_cons, others]
    simpa [load, i] using before.erase (load rule i jobs)
  · simp only [Game.maySend, knows, Bool.not_true, Bool.false_or, List.all_eq_true, decide_eq_true_eq] at may
    exact List.pairwise_cons.2 ⟨fun x mem => may x (hsent.mem_iff.2 mem), sorted knows⟩

theorem foldlM_each {α σ} {step : σ → α → Option σ} {Good : σ → Prop} {P : α → Prop}
    (each : ∀ s x t, Good s → step s x = some t → Good t ∧ P x) (l : List α) :
    ∀ s t, Good s → l.foldlM step s = some t → Good t ∧ ∀ x ∈ l, P x := by
  induction l with
  | nil => simp
  | cons x l ih =>
    intro s t good
    simp only [List.foldlM_cons, Option.bind_eq_bind, Option.bind_eq_some_iff]
    grind

theorem Game.play_sound {g : Game} {nodes} (fuel) : ∀ node p won after, (∀ q ∈ won, g.Won q) →
    g.play nodes fuel node p won = some after → (∀ q ∈ after, g.Won q) ∧ g.Won p := by
  induction fuel with
  | zero => simp [Game.play]
  | succ fuel ih =>
    intro node (loads, sent) won after good played
    unfold Game.play at played
    split at played
    · cases played
      exact ⟨good, good _ (Std.HashSet.contains_iff_mem.1 ‹_›)⟩
    obtain ⟨⟨job, next, witness⟩, -, played⟩ := Option.bind_eq_some_iff.1 played
    dsimp only at played
    split at played
    · cases played
    obtain ⟨last, folded, rfl⟩ := Option.map_eq_some_iff.1 played
    have ⟨good, replies⟩ := foldlM_each (Good := fun won => ∀ q ∈ won, g.Won q)
      (P := fun x => g.Won (put (x + job) (loads.erase x), put job sent)) (by
        intro s x t good step
        split at step
        · exact ih _ _ _ _ good step
        simp only [Option.ite_none_right_eq_some, Option.some.injEq, Option.any_eq_true, List.any_eq_true,
          decide_eq_true_eq] at step
        obtain ⟨⟨c, stop, top, mem, high⟩, rfl⟩ := step
        obtain ⟨ends, ⟨⟩⟩ := Option.ite_none_right_eq_some.1 stop
        exact ⟨good, g.won_of_ends ends (fun none => by simpa [none] using put_perm job sent) mem high⟩)
      _ _ _ good folded
    have here : g.Won (loads, sent) := g.won_of_replies (by simp_all) fun x mem => replies x (by simpa using mem)
    exact ⟨by grind, here⟩

theorem check_sound {m knows ratio told nodes} (accepted : check m knows ratio told nodes = true) :
    LowerBound m knows ratio := by
  simp only [check, Bool.and_eq_true, decide_eq_true_eq, Option.isSome_iff_exists] at accepted
  obtain ⟨positive, won, played⟩ := accepted
  have start := (Game.play_sound _ _ _ _ _ (by simp) played).2
  exact ⟨positive, told, fun rule => start rule [] ⟨by simp [load, List.map_const'], .nil, by simp⟩⟩

end Schedcert.Online
