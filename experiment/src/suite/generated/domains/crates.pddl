; A porter pushes crates, and cannot pull one back out of a corner.
(define (domain crates)
  (:requirements :strips :typing)
  (:types cell heading)
  (:predicates (ahead ?from - cell ?h - heading ?to - cell)
               (porter-at ?c - cell) (crate-at ?c - cell) (clear ?c - cell))

  (:action walk
    :parameters (?from - cell ?h - heading ?to - cell)
    :precondition (and (porter-at ?from) (ahead ?from ?h ?to) (clear ?to))
    :effect (and (not (porter-at ?from)) (porter-at ?to)))

  (:action push
    :parameters (?from ?at ?to - cell ?h - heading)
    :precondition (and (porter-at ?from) (crate-at ?at) (clear ?to)
                       (ahead ?from ?h ?at) (ahead ?at ?h ?to))
    :effect (and (not (porter-at ?from)) (porter-at ?at)
                 (not (crate-at ?at)) (clear ?at) (not (clear ?to)) (crate-at ?to))))
