; Parts are machined step by step. Each step blunts a tool, which is ground only on the rack.
(define (domain workshop)
  (:requirements :strips :typing)
  (:types part machine tool stage)
  (:predicates (step ?p - part ?from - stage ?t - tool ?to - stage) (fits ?t - tool ?m - machine)
               (reached ?p - part ?s - stage) (shelved ?p - part) (clamped ?p - part ?m - machine)
               (racked ?t - tool) (mounted ?t - tool ?m - machine) (sharp ?t - tool)
               (vacant ?m - machine) (bare ?m - machine))

  (:action clamp
    :parameters (?p - part ?m - machine)
    :precondition (and (shelved ?p) (vacant ?m))
    :effect (and (not (shelved ?p)) (not (vacant ?m)) (clamped ?p ?m)))

  (:action shelve
    :parameters (?p - part ?m - machine)
    :precondition (clamped ?p ?m)
    :effect (and (not (clamped ?p ?m)) (shelved ?p) (vacant ?m)))

  (:action mount
    :parameters (?t - tool ?m - machine)
    :precondition (and (racked ?t) (fits ?t ?m) (bare ?m) (vacant ?m))
    :effect (and (not (racked ?t)) (not (bare ?m)) (mounted ?t ?m)))

  (:action unmount
    :parameters (?t - tool ?m - machine)
    :precondition (mounted ?t ?m)
    :effect (and (not (mounted ?t ?m)) (racked ?t) (bare ?m)))

  (:action grind
    :parameters (?t - tool)
    :precondition (racked ?t)
    :effect (sharp ?t))

  (:action cut
    :parameters (?p - part ?m - machine ?t - tool ?from ?to - stage)
    :precondition (and (clamped ?p ?m) (mounted ?t ?m) (sharp ?t)
                       (reached ?p ?from) (step ?p ?from ?t ?to))
    :effect (and (not (sharp ?t)) (not (reached ?p ?from)) (reached ?p ?to))))
