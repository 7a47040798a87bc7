/**
 * Python's pickle format, for plain data only. Pickles come from disks and from the network, so the reader runs no
 * code, and its time and memory follow the length of its input. General pickle libraries promise neither.
 */
@NullMarked
package org.needletail.common.pickle;

import org.jspecify.annotations.NullMarked;
