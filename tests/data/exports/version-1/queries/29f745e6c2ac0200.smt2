(set-logic QF_NRA)
(declare-fun a_0 () Real)
(assert (not (=> (<= 1.0 a_0) (<= a_0 (* a_0 a_0)))))
(check-sat)
