; Gems lie behind locked doors, whose keys lie behind other doors. One hand carries everything.
(define (domain vault)
  (:requirements :strips :typing)
  (:types room item - object key gem - item)
  (:predicates (passage ?from ?to - room) (fits ?k - key ?r - room) (open ?r - room)
               (in ?r - room) (lies ?i - item ?r - room) (holding ?i - item) (empty-handed))

  (:action walk
    :parameters (?from ?to - room)
    :precondition (and (in ?from) (passage ?from ?to) (open ?to))
    :effect (and (not (in ?from)) (in ?to)))

  (:action take
    :parameters (?i - item ?r - room)
    :precondition (and (in ?r) (lies ?i ?r) (empty-handed))
    :effect (and (not (lies ?i ?r)) (not (empty-handed)) (holding ?i)))

  (:action leave
    :parameters (?i - item ?r - room)
    :precondition (and (in ?r) (holding ?i))
    :effect (and (not (holding ?i)) (empty-handed) (lies ?i ?r)))

  (:action unlock
    :parameters (?k - key ?from ?to - room)
    :precondition (and (in ?from) (passage ?from ?to) (holding ?k) (fits ?k ?to))
    :effect (open ?to)))
