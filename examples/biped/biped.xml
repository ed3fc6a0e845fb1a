<!--
  A small humanoid, with the habits of real files: it faces +y, is in degrees, is bolted to the
  world by its chest, has arms and a waist, its own floor and motors, and no sensor.
-->
<mujoco model="small biped">
  <compiler angle="degree" meshdir="meshes"/>
  <option timestep="0.002" integrator="RK4"/>

  <default>
    <joint damping="0.2" armature="0.05"/>
    <geom rgba="0.75 0.77 0.8 1"/>
    <motor ctrlrange="-1 1"/>
    <default class="paint">
      <geom contype="0" conaffinity="0" mass="0" rgba="0.85 0.3 0.2 1"/>
    </default>
  </default>

  <asset>
    <mesh name="chest" file="chest.obj" scale="0.001 0.001 0.001"/>
  </asset>

  <worldbody>
    <geom name="floor" type="plane" size="5 5 0.1" pos="0 0 -0.1"/>
    <body name="chest" pos="0 0 0.9">
      <geom type="mesh" mesh="chest" mass="10"/>
      <geom name="head" size="0.075" pos="0 0 0.33" mass="1.5"/>
      <geom class="paint" type="box" size="0.05 0.02 0.015" pos="0 0.06 0.34"/>
      <body name="arm_r" pos="0.16 0 0.21">
        <joint name="shoulder_r" axis="1 0 0" range="-120 120"/>
        <geom type="capsule" size="0.03" fromto="0 0 0 0.02 0 -0.2" mass="1"/>
        <body name="forearm_r" pos="0.02 0 -0.2">
          <joint name="elbow_r" axis="1 0 0" range="0 140"/>
          <geom type="capsule" size="0.025" fromto="0 0 0 0 0 -0.18" mass="0.5"/>
        </body>
      </body>
      <body name="arm_l" pos="-0.16 0 0.21">
        <joint name="shoulder_l" axis="1 0 0" range="-120 120"/>
        <geom type="capsule" size="0.03" fromto="0 0 0 -0.02 0 -0.2" mass="1"/>
        <body name="forearm_l" pos="-0.02 0 -0.2">
          <joint name="elbow_l" axis="1 0 0" range="0 140"/>
          <geom type="capsule" size="0.025" fromto="0 0 0 0 0 -0.18" mass="0.5"/>
        </body>
      </body>
      <body name="base_link" pos="0 0 -0.06">
        <joint name="waist" axis="0 0 1" range="-60 60"/>
        <geom type="box" size="0.1 0.06 0.055" mass="4"/>
        <include file="legs.xml"/>
      </body>
    </body>
  </worldbody>

  <actuator>
    <motor joint="waist" gear="40"/>
    <motor joint="KFE_R" gear="110"/>
    <motor joint="KFE_L" gear="110"/>
    <motor joint="HFE_R" gear="90"/>
    <motor joint="HFE_L" gear="90"/>
    <motor joint="HAA_R" gear="90"/>
    <motor joint="HAA_L" gear="90"/>
    <motor joint="HR_R" gear="50"/>
    <motor joint="HR_L" gear="50"/>
    <position joint="AFE_R" kp="100" forcerange="-50 50"/>
    <position joint="AFE_L" kp="100" forcerange="-50 50"/>
    <position joint="AAA_R" kp="100" forcerange="-30 30"/>
    <position joint="AAA_L" kp="100" forcerange="-30 30"/>
  </actuator>

  <keyframe>
    <key name="ready" qpos="-0.2 1.3 -0.2 1.3 0  0 0 0.3 -0.6 0.3 0  0 0 -0.3 0.6 -0.3 0"/>
  </keyframe>
</mujoco>
