#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/* Call this in every endless loop: it is the only place where a Wii can be paused. */
void umbra_gdb_poll(void);

#ifdef __cplusplus
}
#endif
