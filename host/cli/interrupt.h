// Ctrl-C ends the program at once, whatever the device is doing, except between interrupt_defer and
// interrupt_allow. Those keep a line or a file from being left half written; a second Ctrl-C
// overrides them.
#ifndef EAC_CLI_INTERRUPT_H
#define EAC_CLI_INTERRUPT_H

#include "eac/eac.h"

void interrupt_install(void);

// From now on Ctrl-C only cancels the session's call, and interrupts a read. NULL undoes that.
void interrupt_cancels(eac_session *session);
// Whether there has been such a Ctrl-C since the last interrupt_forget.
bool interrupt_is_pending(void);
// Also clears a cancellation that would end the session's next call, and the session's diagnostics.
void interrupt_forget(void);

// These do not nest, and one thread uses them at a time.
void interrupt_defer(void);
void interrupt_allow(void);

// Says whether the terminal's last line is a progress bar, to be wiped on the way out.
void interrupt_set_bar(bool shown);

#define WIPE_LINE "\r\033[K"

// Ends the process as the signal would have.
_Noreturn void interrupt_die(int signal_number);

#endif
