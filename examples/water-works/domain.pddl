; Water flows from the springs through open pipes. A burst junction can be mended only while it is dry.
; The domain shows ADL and a recursive derived predicate.
(define (domain water-works)
  (:requirements :adl :derived-predicates)
  (:types pipe junction - object
          spring house - junction)
  (:predicates
    (joins ?pipe - pipe ?from ?to - junction)
    (open ?pipe - pipe)
    (burst ?junction - junction)
    (warned ?house - house)
    (wet ?junction - junction))

  (:derived (wet ?spring - spring) (and))
  (:derived (wet ?to - junction)
    (exists (?pipe - pipe ?from - junction)
      (and (joins ?pipe ?from ?to) (open ?pipe) (wet ?from))))

  (:action turn-valve
    :parameters (?pipe - pipe)
    :effect (and (when (open ?pipe) (not (open ?pipe)))
                 (when (not (open ?pipe)) (open ?pipe))))

  (:action warn-dry-houses
    :parameters ()
    :effect (forall (?house - house) (when (not (wet ?house)) (warned ?house))))

  (:action mend
    :parameters (?junction - junction)
    :precondition (and (burst ?junction) (not (wet ?junction))
                       (forall (?house - house) (or (wet ?house) (warned ?house))))
    :effect (not (burst ?junction))))
