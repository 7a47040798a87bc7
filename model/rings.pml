/*
 * One object while its partition loses a primary: device 0 is emptied, or the ring replaces it with device 3. Each server
 * and each proxy gets the new ring at a time of its own. Two writes and any number of reads go on meanwhile. Any message may be
 * lost, any proxy may die at any step, and repair spreads whatever it finds. A version is its timestamp.
 *
 * It takes for granted that no write lasts from before a disk is emptied until that has caught up again.
 * Each NO_... macro takes one step out of the protocol, and model/check expects a violation without it.
 */
#define OLD 0
#define NEW 1
/* The primaries of a ring are three devices in a row. */
#define PRIMARY(ring, slot) ((ring) + (slot))

byte version[4];
bit ring[4];
bool voter[4];
bool isRingChanged;
bool writing;

/* The newest version that a client has been told of. */
byte newest = 1;

/* Votes.isQuorum */
#ifdef NO_RING_IN_ANSWERS
#define IS_QUORUM (votes[OLD] + votes[NEW] >= 2 || heard == 3)
#else
#define IS_QUORUM (votes[OLD] >= 2 || votes[NEW] >= 2 || heard == 3)
#endif

#define DEVICE PRIMARY(own, slot)

inline count() {
    heard++;
    votes[ring[DEVICE]] = votes[ring[DEVICE]] + voter[DEVICE]
}

inline begin() {
    if
    :: own = OLD
    :: isRingChanged -> own = NEW
    fi;
    before = newest
}

inline finish(v) {
    if
    :: IS_QUORUM -> assert(v >= before); newest = (v > newest -> v : newest)
    :: else
    fi;
    heard = 0; votes[OLD] = 0; votes[NEW] = 0; before = 0; own = 0; slot = 0
}

inline write(stamp) {
    atomic { begin(); writing = true }
    do
    :: d_step { slot < 3 && version[DEVICE] < stamp -> version[DEVICE] = stamp; count(); slot++ }
    :: d_step { slot < 3 -> slot++ }
    :: atomic { slot == 3 -> finish(stamp); writing = false; break }
    od
}

/* The second write's clock is behind. Writes that overlap are left to writes.pml. */
proctype writer() {
    byte own, slot, heard, before, votes[2];
    write(3);
    write(2)
}

/* ReadQuorum: those that have the newest version which the read has seen must be a quorum. Write-back is one of repair's steps. */
proctype reader() {
    byte own, slot, heard, before, seen, votes[2];
    do
    :: atomic { begin() }
        do
        :: d_step {
            slot < 3 && version[DEVICE] >= seen ->
            if
            :: version[DEVICE] > seen -> seen = version[DEVICE]; heard = 0; votes[OLD] = 0; votes[NEW] = 0
            :: else
            fi;
            count(); slot++
        }
        :: d_step { slot < 3 -> slot++ }
        :: atomic { slot == 3 -> finish(seen); seen = 0; break }
        od
    od
}

/* CatchUp: the others are compared one after the other. */
inline catchUp(device, own) {
#ifndef NO_CATCH_UP
#ifdef NO_SAME_RING
    version[device] >= version[1];
    version[device] >= version[2];
#else
    ring[1] == own && version[device] >= version[1];
    ring[2] == own && version[device] >= version[2];
#endif
#endif
    voter[device] = true
}

proctype loss() {
    if
    :: atomic { !writing -> version[0] = 0; voter[0] = false }
        catchUp(0, OLD)
    :: atomic { isRingChanged = true; ring[3] = NEW }
        catchUp(3, NEW)
    fi
}

#define SPREAD(from, to) d_step { version[from] > version[to] -> version[to] = version[from] }

proctype ringsAndRepair() {
    do
    :: d_step { isRingChanged && ring[0] == OLD -> ring[0] = NEW; voter[0] = false }
    :: d_step { isRingChanged && ring[1] == OLD -> ring[1] = NEW }
    :: d_step { isRingChanged && ring[2] == OLD -> ring[2] = NEW }
    :: SPREAD(0, 1) :: SPREAD(0, 2) :: SPREAD(1, 0) :: SPREAD(1, 2) :: SPREAD(2, 0) :: SPREAD(2, 1)
    :: SPREAD(3, 1) :: SPREAD(3, 2)
    :: d_step { isRingChanged && version[0] > version[3] -> version[3] = version[0] }
    :: d_step { isRingChanged && version[1] > version[3] -> version[3] = version[1] }
    :: d_step { isRingChanged && version[2] > version[3] -> version[3] = version[2] }
    /* RevertJob */
    :: d_step {
        ring[0] == NEW && version[0] <= version[1] && version[0] <= version[2] && version[0] <= version[3] ->
        version[0] = 0
    }
    od
}

init {
    atomic {
        version[0] = 1; version[1] = 1;
        voter[0] = true; voter[1] = true; voter[2] = true;
        run writer(); run reader(); run loss(); run ringsAndRepair()
    }
}
