#pragma once

// Starts a second thread, which runs while the main one waits for the next frame.
void startMusic();
