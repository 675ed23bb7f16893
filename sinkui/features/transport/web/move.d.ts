import { element, unpack } from "../../../live/web/dom.js";
import { FIGURES } from "../../../live/web/movie.js";
import { THUMBNAIL } from "../../../live/web/pins.js";
import { TimeSlider } from "../../../live/web/time_slider.js";
import { VIEWS } from "../../../live/web/views.js";
