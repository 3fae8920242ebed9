#pragma once

// Starts the thread that reads the controller, which each retrace wakes.
void startInput();
