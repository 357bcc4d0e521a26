; A mower drives straight ahead or turns on the spot, until the whole lawn is mown.
(define (domain mower)
  (:requirements :strips :typing)
  (:types cell heading)
  (:predicates (ahead ?from - cell ?h - heading ?to - cell) (clockwise ?from ?to - heading)
               (mower-at ?c - cell) (facing ?h - heading) (mown ?c - cell))

  (:action advance
    :parameters (?from - cell ?h - heading ?to - cell)
    :precondition (and (mower-at ?from) (facing ?h) (ahead ?from ?h ?to))
    :effect (and (not (mower-at ?from)) (mower-at ?to) (mown ?to)))

  (:action turn-right
    :parameters (?from ?to - heading)
    :precondition (and (facing ?from) (clockwise ?from ?to))
    :effect (and (not (facing ?from)) (facing ?to)))

  (:action turn-left
    :parameters (?from ?to - heading)
    :precondition (and (facing ?from) (clockwise ?to ?from))
    :effect (and (not (facing ?from)) (facing ?to))))
