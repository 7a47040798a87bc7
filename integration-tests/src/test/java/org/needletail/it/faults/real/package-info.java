/** The same checks of real processes, in network namespaces of their own. */
package org.needletail.it.faults.real;
