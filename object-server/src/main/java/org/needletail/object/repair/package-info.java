/** What repairing replicas and repairing archives have in common: comparing, ordering the work, pushing, handing over. */
@NullMarked
package org.needletail.object.repair;

import org.jspecify.annotations.NullMarked;
