import Schedcert.Check
import Schedcert.HintReader
import Schedcert.Reader
import Schedcert.Strategy

/-! The function that the program runs, and the one theorem about it. -/

namespace Schedcert.Reader

def Statement.Holds : Statement → Prop
  | .schedule I A claims => I.Satisfies A claims
  | .impossibility I consistency robustness => I.RulesOut consistency robustness
  | .adversary machines knows ratio => Online.LowerBound machines knows ratio

def Statement.confirm (hints : Json) : Statement → Except String Bool
  | .schedule I A claims => (readHints hints).map (check I A claims)
  | .impossibility I consistency robustness => (readRefutation hints).map (checkImpossible I consistency robustness)
  | .adversary machines knows ratio =>
    (hints.required "evidence" Online.readStrategy).map fun (told, nodes) =>
      Online.check machines knows ratio told nodes

theorem Statement.confirm_sound {statement : Statement} {hints : Json}
    (confirmed : statement.confirm hints = .ok true) : statement.Holds := by
  cases statement <;> simp only [confirm, Except.map] at confirmed <;> split at confirmed <;>
    simp only [Except.ok.injEq, reduceCtorEq] at confirmed
  · exact check_sound confirmed
  · exact checkImpossible_sound confirmed
  · exact Online.check_sound confirmed

#print axioms check_sound
#print axioms checkImpossible_sound
#print axioms Online.check_sound
#print axioms Statement.confirm_sound

-- No program is built if the theorem rests on anything but Lean's three axioms.
/-- info: 'Schedcert.Reader.Statement.confirm_sound' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Statement.confirm_sound

end Schedcert.Reader
