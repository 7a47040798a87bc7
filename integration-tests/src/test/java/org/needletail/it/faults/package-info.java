/** What the fault tests share: a small cluster's files, and clients that record what they are told. */
package org.needletail.it.faults;
