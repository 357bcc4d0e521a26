; Each switch toggles several lamps, through conditional effects.
(define (domain lamps)
  (:requirements :strips :typing :conditional-effects)
  (:types cell)
  (:predicates (wired ?switch ?lamp - cell) (lit ?lamp - cell) (dark ?lamp - cell))

  (:action press
    :parameters (?switch - cell)
    :precondition (wired ?switch ?switch)
    :effect (forall (?lamp - cell)
              (and (when (and (wired ?switch ?lamp) (lit ?lamp))
                         (and (not (lit ?lamp)) (dark ?lamp)))
                   (when (and (wired ?switch ?lamp) (dark ?lamp))
                         (and (not (dark ?lamp)) (lit ?lamp)))))))
