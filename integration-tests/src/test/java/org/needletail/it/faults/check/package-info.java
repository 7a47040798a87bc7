/** Small checkers, which hold the clients' history and the disks to the promises of docs/durability.md. */
package org.needletail.it.faults.check;
