// What each process of a test run does first. Benchmarks and the soak do not load it.
import { setTimerSlack, TEST_SLACK_NS } from './timer-slack';

setTimerSlack(TEST_SLACK_NS);
