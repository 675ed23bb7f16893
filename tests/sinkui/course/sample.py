"""A teacher's folder."""

import io

from PIL import Image

BAKERIES = """\
Bakery,Park,Pier,Station,Has
Mill,2,4,7,30
Oak,5,1,3,20
<b>x</b>,6,8,2,50
Needs,40,35,25,
"""
# Format version 1, with everything that it has. Every later release must open it, whole.
BREAD = r"""---
title: Bread for the cafés
link: /playground?problem=cost&eps=0.05&show=result
files: {matrix: bakeries.csv}
controls: [eps]
---
It costs $5 or $10, and $\varepsilon < 1$. <script>alert(1)</script>

![An oven](oven.png)

## Question
How many iterations at ε = 0.01?

## Try
Move the slider.

## Answer
More than at 0.05.
"""
# Format version 2, with everything that it adds. Every later release must open it, whole.
STEPS = """---
title: In steps
link: /playground?problem=cost&eps=0.05
files: {matrix: bakeries.csv}
controls: [eps]
panels: [potentials]
start: paused
exercise: 1-sinkhorn.ipynb
---
One idea.

## More: why
Because.

## Answer
The first answer.

```figure
title: Sharper
link: eps=0.005
controls: []
panels: [potentials, duality-gap]
compare: eps=0.05
```
## Question
A second question?

```figure
link: /race?methods=sinkhorn&max_iter=30
```
A whole page.
"""
FORMULAS = r"""Take $x \in \mathbb R^n$ and $\boldsymbol v$, a slip, $\epsilom$, and $\frac{a}{b$.
$$
\arg\min_x \bigl\langle c, x \bigr\rangle \notag \\[4pt] \boxed{\operatorname*{lse}_j z_j}
$$

$$\newcommand{\e}{\varepsilon} \begin{aligned} a &= \e \\ b &= 2 \end{aligned}$$

| Error | Size |
|---|---|
| Rows | $\|P\mathbf{1} - a\|_1 + |b|$ |

## Hint
Look at $$x = 1 \tag{1}$$ again.
"""


def lesson(link="/playground?problem=4x4", more="", body=""):
    return f"---\ntitle: A title\nlink: {link}\n{more}---\n{body}"


def photo(format="PNG", **options):
    Image.radial_gradient("L").convert("RGB").save(file := io.BytesIO(), format, **options)
    return file.getvalue()


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def bread(folder, **more):
    files = {"01-bread.md": BREAD, "bakeries.csv": BAKERIES, "oven.png": photo()}
    return write(folder, files | {f"{name}.md": text for name, text in more.items()})
