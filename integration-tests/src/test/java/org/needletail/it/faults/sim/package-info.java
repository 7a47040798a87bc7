/** The seeded simulation: real servers and daemons in one process, over faulty clocks, disks and links. */
package org.needletail.it.faults.sim;
