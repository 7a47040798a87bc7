/*
 * One object on three primaries, with strong consistency: a conditional write races a plain or another conditional
 * one, while reads go on at every moment. Any message may be lost, any proxy may die at any step, nodes restart, and repair spreads
 * whatever it finds. The writers' clocks are in any order. A version is its timestamp, and 1 is the one at the start.
 *
 * Each NO_... macro takes one step out of the protocol, and model/check expects a violation without it.
 */
#define NODES 3
#define WRITERS 3
#define MAJORITY 2

#define NONE 0
#define HELD 1
#define REVOKED 2

#define PLAIN 0
#define CLAIM(n, w) claims[(n) * WRITERS + (w)]
#define IS_PROMISE(n, w) ((w) != PLAIN && CLAIM(n, w) != NONE)
#define EXCLUDES(w, v) (base[w] < (v) && (v) < stamp[w])
#define CONTESTED(n) ((IS_PROMISE(n, 1) && EXCLUDES(1, version[n])) || (IS_PROMISE(n, 2) && EXCLUDES(2, version[n])))
#define PROMISED_PAST(n, t) ((IS_PROMISE(n, 1) && stamp[1] >= (t)) || (IS_PROMISE(n, 2) && stamp[2] >= (t)))

byte version[NODES] = 1;
byte claims[NODES * WRITERS];
byte stamp[WRITERS];
byte base[WRITERS];

/* What clients have been told: the versions that were acknowledged or read, and the newest of them. */
bool told[WRITERS + 2];
byte newest = 1;

/* By version, a bit for each node that has at some time shown it to a read as its own, and uncontested. */
byte shown[WRITERS + 2];

hidden byte i;

#define BETWEEN(w, v) (told[v] && EXCLUDES(w, v))
#define CONDITION_HELD(w) !(told[stamp[w]] && (BETWEEN(w, 2) || BETWEEN(w, 3)))

/* No later read can miss what was told, and nothing comes between a conditional write and its base. */
inline tell(v) {
    assert((version[0] >= v) + (version[1] >= v) + (version[2] >= v) >= MAJORITY);
    told[v] = true;
    newest = (v > newest -> v : newest);
    assert(CONDITION_HELD(1) && CONDITION_HELD(2))
}

/* ReadQuorum, for reads that are as slow and as many as can be. Their write-back is one of repair's steps. */
inline offer(n) {
    if
#ifndef NO_CONTEST
    :: CONTESTED(n)
#endif
    :: version[n] == 1 || told[version[n]]
    :: else ->
        shown[version[n]] = shown[version[n]] | (1 << n);
        if
#ifndef NO_WRITE_BACK
        :: shown[version[n]] == (1 << n)
#endif
        :: else -> tell(version[n]); shown[version[n]] = 0
        fi
    fi;
    i = 0
}

/* Reservations.stored */
inline store(n, v) {
    version[n] = (v > version[n] -> v : version[n]);
    for (i : 1 .. WRITERS - 1) {
        CLAIM(n, i) = (CLAIM(n, i) == REVOKED && stamp[i] <= version[n] -> NONE : CLAIM(n, i))
    }
    offer(n)
}

/* ObjectReserve. A node that would answer "busy" is one that loses the message. */
inline reserve(n, w) {
    if
#ifndef NO_RESTAMP
    :: version[n] >= stamp[w] || PROMISED_PAST(n, stamp[w])
#endif
#ifndef NO_SECOND_LOOK
    :: w != PLAIN && version[n] > base[w]
#endif
    :: else ->
#ifndef NO_REVOKE
        for (i : 0 .. WRITERS - 1) {
            CLAIM(n, i) = (w != PLAIN && CLAIM(n, i) == HELD && EXCLUDES(w, stamp[i]) -> REVOKED : CLAIM(n, i))
        }
#endif
        CLAIM(n, w) = HELD;
        count++
    fi
}

proctype writer(byte w) {
    byte n, count;
    /* A conditional write begins with a read, and any write must follow what was told before it began. */
    base[w] = newest;
    do
    :: d_step { n < NODES -> reserve(n, w); n++ }
    :: d_step { n < NODES -> n++ }
    :: n == NODES -> break
    od;
    if
    :: atomic { count >= MAJORITY -> n = 0; count = 0 }
        do
        /* A node stores first, and then confirms that its reservation still stands. */
        :: d_step { n < NODES -> store(n, stamp[w]) }
            d_step { count = count + (CLAIM(n, w) == HELD); n++ }
        :: d_step { n < NODES -> n++ }
        :: n == NODES -> break
        od;
        atomic {
            if
#ifdef NO_MAJORITY
            :: count >= 1 -> assert(stamp[w] > base[w]); tell(stamp[w])
#else
            :: count >= MAJORITY -> assert(stamp[w] > base[w]); tell(stamp[w])
#endif
            :: else
            fi;
            n = 0; count = 0
        }
    :: atomic { count < MAJORITY -> count = 0 }
        /* RELEASE, which may be lost too. */
        do
        :: d_step { n > 0 -> n--; CLAIM(n, w) = NONE; offer(n) }
        :: d_step { n > 0 -> n-- }
        :: n == 0 -> break
        od
    fi
}

/* A plain reservation is in memory. A promise is on disk, and comes back without its writer. */
inline restart(n) {
    CLAIM(n, PLAIN) = NONE;
    for (i : 1 .. WRITERS - 1) {
#ifdef NO_DURABLE_PROMISE
        CLAIM(n, i) = NONE
#else
        CLAIM(n, i) = (CLAIM(n, i) == NONE -> NONE : REVOKED)
#endif
    }
    offer(n)
}

proctype faultsAndRepair(byte n) {
    do
    :: d_step { version[(n + 1) % NODES] > version[n] -> store(n, version[(n + 1) % NODES]) }
    :: d_step { version[(n + 2) % NODES] > version[n] -> store(n, version[(n + 2) % NODES]) }
    :: d_step { restart(n) }
    od
}

init {
    atomic {
        if
        :: stamp[0] = 2; stamp[1] = 3; stamp[2] = 4
        :: stamp[0] = 3; stamp[1] = 2; stamp[2] = 4
        :: stamp[0] = 4; stamp[1] = 2; stamp[2] = 3
        fi;
        run writer(1);
        if
        :: run writer(0)
        :: run writer(2)
        fi;
        run faultsAndRepair(0); run faultsAndRepair(1); run faultsAndRepair(2)
    }
}
