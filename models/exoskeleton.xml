<mujoco model="Atalante-like exoskeleton">
  <compiler angle="radian"/>

  <option timestep="0.001" integrator="implicitfast">
    <flag island="disable"/>
  </option>

  <visual>
    <global azimuth="130" elevation="-12"/>
    <quality shadowsize="2048"/>
    <headlight ambient="0.4 0.4 0.4" diffuse="0.35 0.35 0.35" specular="0 0 0"/>
    <map shadowclip="1.5"/>
  </visual>

  <default>
    <geom contype="0" conaffinity="0" group="3"/>
    <site group="3"/>
  </default>

  <asset>
    <texture type="skybox" colorspace="auto" name="sky" builtin="flat" rgb1="0.96 0.97 0.98" rgb2="0.96 0.97 0.98" width="8" height="48"/>
    <texture type="2d" colorspace="auto" name="tiles" builtin="checker" rgb1="0.74 0.77 0.8" rgb2="0.68 0.71 0.75" width="256" height="256"/>
    <material name="skin" specular="0.2" rgba="0.8 0.6 0.47 1"/>
    <material name="hair" specular="0.2" rgba="0.2 0.13 0.09 1"/>
    <material name="shirt" specular="0.2" rgba="0.1 0.5 0.66 1"/>
    <material name="trousers" specular="0.2" rgba="0.2 0.25 0.38 1"/>
    <material name="shoe" specular="0.2" rgba="0.88 0.88 0.86 1"/>
    <material name="shell" specular="0.2" rgba="0.93 0.94 0.96 1"/>
    <material name="frame" specular="0.2" rgba="0.16 0.17 0.19 1"/>
    <material name="motor" specular="0.2" rgba="0.92 0.48 0.1 1"/>
    <material name="tiles" texture="tiles" texrepeat="4 4" texuniform="true" specular="0"/>
  </asset>

  <worldbody>
    <geom name="floor" size="0 0 1" type="plane" group="0" material="tiles"/>
    <body name="pelvis" pos="0 0 0.95551">
      <inertial pos="-0.0602757 0 0.280024" quat="0.999777 0 0.0211072 0" mass="51.2008" diaginertia="2.6646 2.64706 0.949166"/>
      <joint name="base" type="free"/>
      <geom name="pelvis" size="0.15 0.27835" pos="-0.04 0 0.32835" quat="0 1 0 0" type="capsule"/>
      <geom size="0.105 0.165 0.12" pos="-0.01 0 0.03" type="ellipsoid" group="0" material="trousers"/>
      <geom size="0.05 0.13 0.18" pos="-0.2 0 0.24" type="box" group="0" material="shell"/>
      <geom size="0.02 0.11 0.2" pos="-0.135 0 0.2" type="box" group="0" material="frame"/>
      <geom size="0.004 0.08 0.015" pos="-0.25 0 0.33" type="box" group="0" material="motor"/>
      <geom size="0.04 0.119 0.04" pos="-0.2 0 0.03" type="box" group="0" material="frame"/>
      <geom size="0.09975 0.1425 0.194746" pos="-0.02 0 0.194746" type="ellipsoid" group="0" material="shirt"/>
      <geom size="0.11025 0.1575 0.176198" pos="-0.02 0 0.324576" type="ellipsoid" group="0" material="shirt"/>
      <geom size="0.055 0.15" pos="-0.02 0 0.43368" quat="0.707107 0.707107 0 0" type="capsule" group="0" material="shirt"/>
      <geom size="0.10815 0.153 0.075" pos="-0.02 0 0.139104" type="ellipsoid" group="0" material="frame"/>
      <geom size="0.042 0.0600521" pos="-0.0175 0 0.52368" quat="0.0208198 0 -0.999783 0" type="capsule" group="0" material="skin"/>
      <geom size="0.088 0.074 0.108" pos="-0.005 0 0.63368" type="ellipsoid" group="0" material="skin"/>
      <geom size="0.092 0.08 0.092" pos="-0.022 0 0.65868" type="ellipsoid" group="0" material="hair"/>
      <geom size="0.014 0.012 0.022" pos="0.08 0 0.62168" type="ellipsoid" group="0" material="skin"/>
      <geom size="0.006 0.009 0.006" pos="0.073 0.029 0.64568" type="ellipsoid" group="0" material="hair"/>
      <geom size="0.048 0.0559084" pos="-0.0175 0.185 0.37373" quat="0.995705 0.0898177 -0.0224544 0" type="capsule" group="0" material="shirt"/>
      <geom size="0.038 0.0728801" pos="-0.0125 0.2025 0.24633" quat="0.998524 0.0515305 -0.0171768 0" type="capsule" group="0" material="skin"/>
      <geom size="0.031 0.110088" pos="0.093675 0.175 0.161805" quat="0.744878 -0.21341 -0.63215 0" type="capsule" group="0" material="skin"/>
      <geom size="0.058 0.024 0.04" pos="0.24735 0.13 0.14973" type="ellipsoid" group="0" material="skin"/>
      <geom size="0.006 0.009 0.006" pos="0.073 -0.029 0.64568" type="ellipsoid" group="0" material="hair"/>
      <geom size="0.048 0.0559084" pos="-0.0175 -0.185 0.37373" quat="0.995705 -0.0898177 -0.0224544 0" type="capsule" group="0" material="shirt"/>
      <geom size="0.038 0.0728801" pos="-0.0125 -0.2025 0.24633" quat="0.998524 -0.0515305 -0.0171768 0" type="capsule" group="0" material="skin"/>
      <geom size="0.031 0.110088" pos="0.093675 -0.175 0.161805" quat="0.744878 0.21341 -0.63215 0" type="capsule" group="0" material="skin"/>
      <geom size="0.058 0.024 0.04" pos="0.24735 -0.13 0.14973" type="ellipsoid" group="0" material="skin"/>
      <site name="imu"/>
      <light pos="0.9 -0.6 3" dir="-0.282216 0.188144 -0.940721" diffuse="0.45 0.45 0.45" specular="0.1 0.1 0.1" mode="trackcom" type="directional"/>
      <body name="left_hip_back" pos="0 0.089 0">
        <inertial pos="-0.15 0.0845 0" quat="0.707107 0.707107 0 0" mass="3.68" diaginertia="0.0166827 0.0153333 0.00748267"/>
        <joint name="left_hip_frontal" range="-0.4 0.4" armature="0.3" axis="1 0 0"/>
        <geom size="0.055 0.06" pos="-0.2 0 0" quat="0.707107 0 -0.707107 0" type="cylinder" group="0" material="motor"/>
        <geom size="0.038 0.0751681" pos="-0.17 0.0745 0" quat="0.707107 0.700822 -0.09407 0" type="capsule" group="0" material="shell"/>
        <body name="left_hip_side">
          <inertial pos="-0.05 0.169 0" quat="0.5 0.5 0.5 0.5" mass="4.42" diaginertia="0.0219527 0.0184167 0.0109027"/>
          <joint name="left_hip_transverse" range="-0.4 0.4" armature="0.3"/>
          <geom size="0.05 0.06" pos="-0.16 0.149 0" quat="0 1 0 0" type="cylinder" group="0" material="frame"/>
          <geom size="0.036 0.08" pos="-0.08 0.149 0" quat="0.707107 0 -0.707107 0" type="capsule" group="0" material="shell"/>
          <body name="left_thigh">
            <inertial pos="0 0.088752 -0.186218" quat="0.998412 0.0563354 0 0" mass="14.07" diaginertia="0.312263 0.237724 0.114757"/>
            <joint name="left_hip_sagittal" range="-2 0.3" armature="0.3" axis="0 1 0"/>
            <geom name="left_thigh" size="0.07 0.197225" pos="0 0.169 -0.197225" type="capsule"/>
            <geom size="0.073 0.0984738" pos="0 0 -0.118474" type="capsule" group="0" material="trousers"/>
            <geom size="0.06 0.0986125" pos="0 0 -0.295838" type="capsule" group="0" material="trousers"/>
            <geom size="0.072 0.0425" pos="0 0.1515 0" quat="0.707107 0.707107 0 0" type="cylinder" group="0" material="frame"/>
            <geom size="0.048 0.016" pos="0 0.185 0" quat="0.707107 0.707107 0 0" type="cylinder" group="0" material="motor"/>
            <geom size="0.048 0.026 0.197225" pos="0 0.149 -0.197225" type="box" group="0" material="shell"/>
            <geom size="0.079 0.03" pos="0 0 -0.216948" quat="0 1 0 0" type="cylinder" group="0" material="frame"/>
            <geom size="0.02 0.0645 0.02" pos="0 0.0845 -0.216948" type="box" group="0" material="frame"/>
            <body name="left_shank" pos="0 0 -0.39445">
              <inertial pos="0 0.100908 -0.176854" quat="0.999971 0.007606 0 0" mass="13.3649" diaginertia="0.230398 0.195575 0.0738551"/>
              <joint name="left_knee" range="0 1.9" armature="0.3" axis="0 1 0"/>
              <geom name="left_shank" size="0.06 0.158424" pos="0 0 -0.158424" type="capsule"/>
              <geom size="0.054 0.0891135" pos="0 0 -0.0891135" type="capsule" group="0" material="trousers"/>
              <geom size="0.042 0.118818" pos="0 0 -0.277242" type="capsule" group="0" material="trousers"/>
              <geom size="0.072 0.0425" pos="0 0.1515 0" quat="0.707107 0.707107 0 0" type="cylinder" group="0" material="frame"/>
              <geom size="0.048 0.016" pos="0 0.185 0" quat="0.707107 0.707107 0 0" type="cylinder" group="0" material="motor"/>
              <geom size="0.042 0.0889165" pos="0 0.144 -0.128917" type="capsule" group="0" material="shell"/>
              <geom size="0.033 0.0946848" pos="0 0.112 -0.306947" quat="0.98518 -0.171524 0 0" type="capsule" group="0" material="shell"/>
              <geom size="0.04 0.035" pos="0 0.085 -0.39606" quat="0.707107 0.707107 0 0" type="cylinder" group="0" material="motor"/>
              <geom size="0.061 0.03" pos="0 0 -0.138621" quat="0 1 0 0" type="cylinder" group="0" material="frame"/>
              <geom size="0.02 0.0645 0.02" pos="0 0.0845 -0.138621" type="box" group="0" material="frame"/>
              <body name="left_ankle" pos="0 0 -0.39606">
                <inertial pos="-0.03 0 -0.02" quat="0.5 0.5 -0.5 0.5" mass="1.68" diaginertia="0.005488 0.003248 0.003248"/>
                <joint name="left_ankle_sagittal" range="-0.8 0.4" armature="0.3" axis="0 1 0"/>
                <body name="left_foot">
                  <inertial pos="0.0288144 0 -0.10348" quat="0 0.680531 0 0.732719" mass="3.9697" diaginertia="0.0280884 0.0278334 0.00796572"/>
                  <joint name="left_ankle_henke" range="-0.55 0.55" armature="0.3" axis="0.787842 0 0.615877"/>
                  <geom name="left_sole" size="0.1375 0.06 0.01" pos="0.06 0 -0.155" type="box"/>
                  <geom size="0.1375 0.06 0.01" pos="0.06 0 -0.155" type="box" group="0" material="frame"/>
                  <geom size="0.1275 0.055 0.025" pos="0.06 0 -0.12" type="box" group="0" material="shell"/>
                  <geom size="0.03 0.008 0.075" pos="-0.01 0.06 -0.065" type="box" group="0" material="frame"/>
                  <geom size="0.04 0.0803508" pos="0.06 0 -0.0775" quat="0.739372 0 -0.673298 0" type="capsule" group="0" material="shoe"/>
                  <geom size="0.08 0.045 0.05" pos="0.02 0 -0.05" type="ellipsoid" group="0" material="shoe"/>
                  <site name="left_sole" pos="0.06 0 -0.165"/>
                </body>
              </body>
            </body>
          </body>
        </body>
      </body>
      <body name="right_hip_back" pos="0 -0.089 0">
        <inertial pos="-0.15 -0.0845 0" quat="0.707107 0.707107 0 0" mass="3.68" diaginertia="0.0166827 0.0153333 0.00748267"/>
        <joint name="right_hip_frontal" range="-0.4 0.4" armature="0.3" axis="1 0 0"/>
        <geom size="0.055 0.06" pos="-0.2 0 0" quat="0.707107 0 -0.707107 0" type="cylinder" group="0" material="motor"/>
        <geom size="0.038 0.0751681" pos="-0.17 -0.0745 0" quat="0.707107 -0.700822 -0.09407 0" type="capsule" group="0" material="shell"/>
        <body name="right_hip_side">
          <inertial pos="-0.05 -0.169 0" quat="0.5 0.5 0.5 0.5" mass="4.42" diaginertia="0.0219527 0.0184167 0.0109027"/>
          <joint name="right_hip_transverse" range="-0.4 0.4" armature="0.3"/>
          <geom size="0.05 0.06" pos="-0.16 -0.149 0" quat="0 1 0 0" type="cylinder" group="0" material="frame"/>
          <geom size="0.036 0.08" pos="-0.08 -0.149 0" quat="0.707107 0 -0.707107 0" type="capsule" group="0" material="shell"/>
          <body name="right_thigh">
            <inertial pos="0 -0.088752 -0.186218" quat="0.998412 -0.0563354 0 0" mass="14.07" diaginertia="0.312263 0.237724 0.114757"/>
            <joint name="right_hip_sagittal" range="-2 0.3" armature="0.3" axis="0 1 0"/>
            <geom name="right_thigh" size="0.07 0.197225" pos="0 -0.169 -0.197225" type="capsule"/>
            <geom size="0.073 0.0984738" pos="0 0 -0.118474" type="capsule" group="0" material="trousers"/>
            <geom size="0.06 0.0986125" pos="0 0 -0.295838" type="capsule" group="0" material="trousers"/>
            <geom size="0.072 0.0425" pos="0 -0.1515 0" quat="0.707107 -0.707107 0 0" type="cylinder" group="0" material="frame"/>
            <geom size="0.048 0.016" pos="0 -0.185 0" quat="0.707107 -0.707107 0 0" type="cylinder" group="0" material="motor"/>
            <geom size="0.048 0.026 0.197225" pos="0 -0.149 -0.197225" type="box" group="0" material="shell"/>
            <geom size="0.079 0.03" pos="0 0 -0.216948" quat="0 1 0 0" type="cylinder" group="0" material="frame"/>
            <geom size="0.02 0.0645 0.02" pos="0 -0.0845 -0.216948" type="box" group="0" material="frame"/>
            <body name="right_shank" pos="0 0 -0.39445">
              <inertial pos="0 -0.100908 -0.176854" quat="0.999971 -0.007606 0 0" mass="13.3649" diaginertia="0.230398 0.195575 0.0738551"/>
              <joint name="right_knee" range="0 1.9" armature="0.3" axis="0 1 0"/>
              <geom name="right_shank" size="0.06 0.158424" pos="0 0 -0.158424" type="capsule"/>
              <geom size="0.054 0.0891135" pos="0 0 -0.0891135" type="capsule" group="0" material="trousers"/>
              <geom size="0.042 0.118818" pos="0 0 -0.277242" type="capsule" group="0" material="trousers"/>
              <geom size="0.072 0.0425" pos="0 -0.1515 0" quat="0.707107 -0.707107 0 0" type="cylinder" group="0" material="frame"/>
              <geom size="0.048 0.016" pos="0 -0.185 0" quat="0.707107 -0.707107 0 0" type="cylinder" group="0" material="motor"/>
              <geom size="0.042 0.0889165" pos="0 -0.144 -0.128917" type="capsule" group="0" material="shell"/>
              <geom size="0.033 0.0946848" pos="0 -0.112 -0.306947" quat="0.98518 0.171524 0 0" type="capsule" group="0" material="shell"/>
              <geom size="0.04 0.035" pos="0 -0.085 -0.39606" quat="0.707107 -0.707107 0 0" type="cylinder" group="0" material="motor"/>
              <geom size="0.061 0.03" pos="0 0 -0.138621" quat="0 1 0 0" type="cylinder" group="0" material="frame"/>
              <geom size="0.02 0.0645 0.02" pos="0 -0.0845 -0.138621" type="box" group="0" material="frame"/>
              <body name="right_ankle" pos="0 0 -0.39606">
                <inertial pos="-0.03 0 -0.02" quat="0.5 0.5 -0.5 0.5" mass="1.68" diaginertia="0.005488 0.003248 0.003248"/>
                <joint name="right_ankle_sagittal" range="-0.8 0.4" armature="0.3" axis="0 1 0"/>
                <body name="right_foot">
                  <inertial pos="0.0288144 0 -0.10348" quat="0 0.680531 0 0.732719" mass="3.9697" diaginertia="0.0280884 0.0278334 0.00796572"/>
                  <joint name="right_ankle_henke" range="-0.55 0.55" armature="0.3" axis="0.787842 0 0.615877"/>
                  <geom name="right_sole" size="0.1375 0.06 0.01" pos="0.06 0 -0.155" type="box"/>
                  <geom size="0.1375 0.06 0.01" pos="0.06 0 -0.155" type="box" group="0" material="frame"/>
                  <geom size="0.1275 0.055 0.025" pos="0.06 0 -0.12" type="box" group="0" material="shell"/>
                  <geom size="0.03 0.008 0.075" pos="-0.01 -0.06 -0.065" type="box" group="0" material="frame"/>
                  <geom size="0.04 0.0803508" pos="0.06 0 -0.0775" quat="0.739372 0 -0.673298 0" type="capsule" group="0" material="shoe"/>
                  <geom size="0.08 0.045 0.05" pos="0.02 0 -0.05" type="ellipsoid" group="0" material="shoe"/>
                  <site name="right_sole" pos="0.06 0 -0.165"/>
                </body>
              </body>
            </body>
          </body>
        </body>
      </body>
    </body>
  </worldbody>

  <contact>
    <pair geom1="floor" geom2="pelvis" solref="0.01"/>
    <pair geom1="floor" geom2="left_thigh" solref="0.01"/>
    <pair geom1="floor" geom2="left_shank" solref="0.01"/>
    <pair geom1="floor" geom2="left_sole" solref="0.01"/>
    <pair geom1="floor" geom2="right_thigh" solref="0.01"/>
    <pair geom1="floor" geom2="right_shank" solref="0.01"/>
    <pair geom1="floor" geom2="right_sole" solref="0.01"/>
    <pair geom1="left_shank" geom2="right_shank" condim="1" solref="0.01"/>
    <pair geom1="left_shank" geom2="right_sole" condim="1" solref="0.01"/>
    <pair geom1="left_sole" geom2="right_shank" condim="1" solref="0.01"/>
    <pair geom1="left_sole" geom2="right_sole" condim="1" solref="0.01"/>
  </contact>

  <actuator>
    <general name="left_hip_frontal" joint="left_hip_frontal" ctrllimited="false" forcelimited="true" forcerange="-350 350" input="pos" biastype="affine" gainprm="41000" biasprm="0 -41000 -500"/>
    <general name="left_hip_transverse" joint="left_hip_transverse" ctrllimited="false" forcelimited="true" forcerange="-180 180" input="pos" biastype="affine" gainprm="16000" biasprm="0 -16000 -140"/>
    <general name="left_hip_sagittal" joint="left_hip_sagittal" ctrllimited="false" forcelimited="true" forcerange="-219 219" input="pos" biastype="affine" gainprm="16000" biasprm="0 -16000 -140"/>
    <general name="left_knee" joint="left_knee" ctrllimited="false" forcelimited="true" forcerange="-219 219" input="pos" biastype="affine" gainprm="24000" biasprm="0 -24000 -200"/>
    <general name="left_ankle_sagittal" joint="left_ankle_sagittal" ctrllimited="false" forcelimited="true" forcerange="-184 184" input="pos" biastype="affine" gainprm="3800" biasprm="0 -3800 -30"/>
    <general name="left_ankle_henke" joint="left_ankle_henke" ctrllimited="false" forcelimited="true" forcerange="-82 82" input="pos" biastype="affine" gainprm="2500" biasprm="0 -2500 -15"/>
    <general name="right_hip_frontal" joint="right_hip_frontal" ctrllimited="false" forcelimited="true" forcerange="-350 350" input="pos" biastype="affine" gainprm="41000" biasprm="0 -41000 -500"/>
    <general name="right_hip_transverse" joint="right_hip_transverse" ctrllimited="false" forcelimited="true" forcerange="-180 180" input="pos" biastype="affine" gainprm="16000" biasprm="0 -16000 -140"/>
    <general name="right_hip_sagittal" joint="right_hip_sagittal" ctrllimited="false" forcelimited="true" forcerange="-219 219" input="pos" biastype="affine" gainprm="16000" biasprm="0 -16000 -140"/>
    <general name="right_knee" joint="right_knee" ctrllimited="false" forcelimited="true" forcerange="-219 219" input="pos" biastype="affine" gainprm="24000" biasprm="0 -24000 -200"/>
    <general name="right_ankle_sagittal" joint="right_ankle_sagittal" ctrllimited="false" forcelimited="true" forcerange="-184 184" input="pos" biastype="affine" gainprm="3800" biasprm="0 -3800 -30"/>
    <general name="right_ankle_henke" joint="right_ankle_henke" ctrllimited="false" forcelimited="true" forcerange="-82 82" input="pos" biastype="affine" gainprm="2500" biasprm="0 -2500 -15"/>
  </actuator>

  <sensor>
    <jointpos joint="left_hip_frontal" name="left_hip_frontal_angle"/>
    <jointpos joint="left_hip_transverse" name="left_hip_transverse_angle"/>
    <jointpos joint="left_hip_sagittal" name="left_hip_sagittal_angle"/>
    <jointpos joint="left_knee" name="left_knee_angle"/>
    <jointpos joint="left_ankle_sagittal" name="left_ankle_sagittal_angle"/>
    <jointpos joint="left_ankle_henke" name="left_ankle_henke_angle"/>
    <jointpos joint="right_hip_frontal" name="right_hip_frontal_angle"/>
    <jointpos joint="right_hip_transverse" name="right_hip_transverse_angle"/>
    <jointpos joint="right_hip_sagittal" name="right_hip_sagittal_angle"/>
    <jointpos joint="right_knee" name="right_knee_angle"/>
    <jointpos joint="right_ankle_sagittal" name="right_ankle_sagittal_angle"/>
    <jointpos joint="right_ankle_henke" name="right_ankle_henke_angle"/>
    <jointvel joint="left_hip_frontal" name="left_hip_frontal_rate"/>
    <jointvel joint="left_hip_transverse" name="left_hip_transverse_rate"/>
    <jointvel joint="left_hip_sagittal" name="left_hip_sagittal_rate"/>
    <jointvel joint="left_knee" name="left_knee_rate"/>
    <jointvel joint="left_ankle_sagittal" name="left_ankle_sagittal_rate"/>
    <jointvel joint="left_ankle_henke" name="left_ankle_henke_rate"/>
    <jointvel joint="right_hip_frontal" name="right_hip_frontal_rate"/>
    <jointvel joint="right_hip_transverse" name="right_hip_transverse_rate"/>
    <jointvel joint="right_hip_sagittal" name="right_hip_sagittal_rate"/>
    <jointvel joint="right_knee" name="right_knee_rate"/>
    <jointvel joint="right_ankle_sagittal" name="right_ankle_sagittal_rate"/>
    <jointvel joint="right_ankle_henke" name="right_ankle_henke_rate"/>
    <framequat objtype="site" objname="imu" name="orientation"/>
    <gyro site="imu" name="gyro"/>
    <contact geom1="floor" body2="left_foot" data="found force torque pos" reduce="netforce" name="left_foot"/>
    <contact geom1="floor" body2="right_foot" data="found force torque pos" reduce="netforce" name="right_foot"/>
    <contact geom1="floor" name="floor_contacts"/>
  </sensor>
</mujoco>
